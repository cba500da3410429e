import { gunzipSync } from 'node:zlib';
import { type DecodedCapture, MAX_CAPTURE_BYTES } from '../../shared/diagnostics.ts';
import { CODE } from '../ppp/control/packet.ts';
import { decodeFrame } from '../ppp/frame.ts';
import { type Capture, unreadable } from './capture/capture.ts';
import { readHexDump } from './capture/hex-reader.ts';
import { readPcap } from './capture/pcap-reader.ts';
import { readPcapng } from './capture/pcapng-reader.ts';
import { clueOf } from './clues.ts';
import { bytesOf, type TimelineEntry } from './timeline-entry.ts';
import { pageOf } from './events.ts';
import { explainCase } from './explain.ts';
import { dialogueOf } from './explain/dialogue.ts';
import { findingsOf } from './explain/findings.ts';
import { isDataProtocol, isNamedProtocol, PPP, protocolName } from './protocols.ts';
import { DiscardRedactor } from './redaction/discards.ts';
import { FrameRedactor } from './redaction/frames.ts';
import { slipProtocol } from './redaction/headers.ts';
import { countEntry, newTally } from './tally.ts';

const MAX_SHOWN_BYTES = 256;

function unzipped(file: Buffer): Buffer {
  if (file[0] !== 0x1f || file[1] !== 0x8b) return file;
  try {
    return gunzipSync(file, { maxOutputLength: MAX_CAPTURE_BYTES });
  } catch {
    throw unreadable('The compressed file is damaged, or holds more than 10 MB.');
  }
}

function read(file: Buffer): Capture {
  if (file.length === 0) throw unreadable('The file is empty.');
  const capture = readPcapng(file) ?? readPcap(file) ?? readHexDump(file);
  if (!capture) throw unreadable('This is neither a pcap or pcapng file nor a hex dump of PPP.');
  const { skipped } = capture;
  if (skipped && capture.frames.length === 0) throw unreadable(`The capture holds no PPP or SLIP. ${skipped}`);
  return capture;
}

/** Logins are blanked here as in a timeline, since what is shown gets pasted into tickets. */
function entriesOf({ frames }: Capture, startedAt: number | null): TimelineEntry[] {
  const redactor = new FrameRedactor();
  const discards = new DiscardRedactor();
  let time = 0;
  return frames.map(({ time: at, direction, kind, bytes, length }, index) => {
    if (at !== null) time = Math.round((at - (startedAt ?? 0)) * 1000) / 1000;
    if (kind === 'discarded') {
      return {
        index,
        time,
        kind,
        direction,
        content: discards.redact(bytes),
        length,
        reason: 'no good FCS',
        clue: clueOf(bytes),
      };
    }
    if (direction !== 'sent') discards.seal();
    const safe = redactor.redact(kind, direction, bytes);
    const shown = safe.fragment?.begins === false ? safe.headers : MAX_SHOWN_BYTES;
    const content = safe.bytes.toString('latin1', 0, shown);
    return {
      index,
      time,
      kind,
      direction,
      content,
      length: safe.length + length - bytes.length,
      shortSequence: safe.shortSequence,
    };
  });
}

function protocolOf(entry: TimelineEntry): number | null {
  if (entry.kind === 'discarded') return null;
  return entry.kind === 'slip' ? slipProtocol(bytesOf(entry)) : (decodeFrame(bytesOf(entry))?.protocol ?? null);
}

/** Explains the contents of a file, and decodes one page of it. */
export function decodeCapture(file: Buffer, from = 0, limit = Infinity): DecodedCapture {
  const capture = read(unzipped(file));
  const startedAt = capture.frames.find(({ time }) => time !== null)?.time ?? null;
  const entries = entriesOf(capture, startedAt);
  const dialogue = dialogueOf(entries);
  const tally = newTally();
  const protocols: Record<string, number> = {};
  let cameUp = dialogue.some(({ protocol, code }) => protocol === PPP.IPCP && code === CODE.CONFIGURE_ACK);
  for (const entry of entries) {
    countEntry(tally, entry);
    const protocol = protocolOf(entry);
    const name = protocol === null ? 'Discarded' : isNamedProtocol(protocol) ? protocolName(protocol) : 'Other';
    protocols[name] = (protocols[name] ?? 0) + 1;
    cameUp ||= protocol !== null && isDataProtocol(protocol);
  }
  const hasDirections = entries.every(({ direction }) => direction !== null);
  const call = { entries, dialogue, tally, cameUp, wasHungUp: true, report: null, lineTest: null };
  // A Date holds no more than this, and a damaged file can claim any time.
  const isDate = startedAt !== null && Math.abs(startedAt) < 8e15;
  return {
    ...pageOf({ startedAt: isDate ? startedAt : null, entries }, from, limit),
    format: capture.format,
    protocols,
    findings: findingsOf(dialogue),
    explanation: hasDirections ? explainCase(call) : null,
    warnings: [...capture.warnings],
  };
}

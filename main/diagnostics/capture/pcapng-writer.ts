import { decodeFrame } from '../../ppp/frame.ts';
import { describePpp } from '../decode/frame.ts';
import { bytesOf, type Entry, isFrame } from '../entry.ts';
import { PPP } from '../protocols.ts';
import type { Recording } from '../timeline.ts';
import { BLOCK, BYTE_ORDER_MAGIC, DIRECTION_FLAG, LINK_TYPE, OPTION, padded } from './pcapng.ts';

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes.writeUInt32LE(value >>> 0, 4 * at));
  return bytes;
}

const pad = (bytes: Buffer): Buffer => Buffer.concat([bytes], padded(bytes.length));
const option = (code: number, value: Buffer): Buffer => Buffer.concat([words(code | (value.length << 16)), pad(value)]);
const END_OF_OPTIONS = words(0);

function block(type: number, ...parts: Buffer[]): Buffer {
  const length = 12 + parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([words(type, length), ...parts, words(length)]);
}

/**
 * Wireshark rebuilds packets from VJ headers and multilink fragments without regard to a snap length, and calls the
 * result malformed. So a VJ packet is filled up again, and a fragment is cut inside its header and put in words.
 */
function fitForWireshark(entry: Entry, bytes: Buffer): { bytes: Buffer; remark?: string } {
  const frame = entry.kind === 'ppp' && bytes.length < entry.length ? decodeFrame(bytes) : null;
  if (frame?.protocol === PPP.VJ) {
    const filler = Buffer.alloc(entry.length - bytes.length, '*');
    return { bytes: Buffer.concat([bytes, filler]), remark: 'The payload was not kept: asterisks stand in for it.' };
  }
  if (frame?.protocol !== PPP.Multilink) return { bytes };
  const { summary } = describePpp(bytes, entry.length, entry.shortSequence ?? false);
  return { bytes: bytes.subarray(0, bytes.length - frame.data.length + 1), remark: summary };
}

/** Writes one section. An interface is described when it is first used, so a file of PPP alone converts to pcap. */
export class PcapngWriter {
  readonly #interfaces: string[] = [];

  /** `source` tells calls apart. The time is in milliseconds since 1970. */
  packet(source: number, entry: Entry, time: number, kept: Buffer, comment?: string): Buffer {
    const { bytes, remark } = fitForWireshark(entry, kept);
    const isPpp = entry.kind === 'ppp';
    const name = `${source} ${entry.kind}`;
    const blocks: Buffer[] = [];
    if (!this.#interfaces.includes(name)) {
      this.#interfaces.push(name);
      // Wireshark has no dissector for the SLIP link type, and a SLIP frame is a bare IP packet.
      blocks.push(block(BLOCK.INTERFACE, words(isPpp ? LINK_TYPE.PPP_WITH_DIRECTION : LINK_TYPE.RAW_IP, 0)));
    }
    const direction = entry.direction ?? 'received';
    const prefix = isPpp ? Buffer.of(direction === 'sent' ? 1 : 0) : Buffer.alloc(0);
    const microseconds = Math.round(time * 1000);
    const header = words(
      this.#interfaces.indexOf(name),
      Math.floor(microseconds / 2 ** 32),
      microseconds % 2 ** 32,
      prefix.length + bytes.length,
      prefix.length + entry.length,
    );
    const options = [option(OPTION.PACKET_FLAGS, words(DIRECTION_FLAG[direction]))];
    for (const text of [comment, remark])
      if (text) options.push(option(OPTION.COMMENT, Buffer.from(text.slice(0, 500))));
    blocks.push(block(BLOCK.PACKET, header, pad(Buffer.concat([prefix, bytes])), ...options, END_OF_OPTIONS));
    return Buffer.concat(blocks);
  }
}

/** Version 1.0, of unknown length. */
export function sectionHeader(): Buffer {
  const application = option(OPTION.APPLICATION, Buffer.from('Offhook'));
  return block(BLOCK.SECTION, words(BYTE_ORDER_MAGIC, 1, -1, -1), application, END_OF_OPTIONS);
}

export function pcapngOf({ startedAt, entries }: Recording): Buffer {
  const writer = new PcapngWriter();
  const blocks = [sectionHeader()];
  let leftOut = 0;
  entries.forEach((entry, at) => {
    leftOut += entry.index - (entries[at - 1]?.index ?? -1) - 1;
    if (!isFrame(entry)) return;
    const comment = leftOut > 0 ? `${leftOut} events before this one were left out.` : undefined;
    blocks.push(writer.packet(0, entry, startedAt + entry.time, bytesOf(entry), comment));
    leftOut = 0;
  });
  return Buffer.concat(blocks);
}

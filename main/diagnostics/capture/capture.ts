import type { DecodedCapture } from '../../../shared/diagnostics.ts';
import { invalid, RasError } from '../../../shared/ras-errors.ts';
import type { TraceDirection } from '../../../shared/trace.ts';
import { fcs16, GOOD_FCS } from '../../common/fcs.ts';

export interface CapturedFrame {
  /** Milliseconds since 1970. */
  time: number | null;
  direction: TraceDirection | null;
  /** `discarded` bytes are still escaped; the others have neither flags nor FCS. */
  kind: 'ppp' | 'slip' | 'discarded';
  bytes: Buffer;
  /** More than the bytes where a snap length cut them. */
  length: number;
}

const MAX_FRAMES = 200_000;
const MAX_WARNINGS = 20;

/** What a reader has made of a file so far. */
export class Capture {
  readonly format: DecodedCapture['format'];
  readonly frames: CapturedFrame[] = [];
  readonly warnings = new Set<string>();
  /** The first warning about packets of another link type. */
  skipped: string | undefined;

  constructor(format: DecodedCapture['format']) {
    this.format = format;
  }

  add(frame: CapturedFrame): void {
    if (this.frames.length < MAX_FRAMES) this.frames.push(frame);
    else this.warn('Only the first 200,000 frames are read.');
  }

  warn(text: string): void {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(text);
  }
}

export function unreadable(message: string): RasError {
  const hint = 'Give a pcap or pcapng capture of a PPP or SLIP link, or a hex dump of PPP frames.';
  return invalid(message, hint);
}

/** The frame without its FCS, or null if it does not end in a good one. */
export function checked(bytes: Buffer): Buffer | null {
  return bytes.length >= 4 && fcs16(bytes) === GOOD_FCS ? bytes.subarray(0, -2) : null;
}

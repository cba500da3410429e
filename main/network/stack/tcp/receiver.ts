import { LIMITS } from '../limits.ts';
import type { Range } from './segment.ts';
import type { Terms } from './terms.ts';

/** As many as fit beside a timestamp. */
const SACK_BLOCKS = 3;

interface Run extends Range {
  data: Buffer;
}

/** The incoming half of a connection: puts data in order, and decides the window. */
export class Receiver {
  /** RCV.NXT. The FIN counts as one position. */
  next = 0;
  /** The right edge of the window, which never moves back. */
  edge: number;
  /** Set while the reader has more than it wants. */
  paused = false;

  readonly #terms: Terms;
  /** Data beyond a gap. The run that changed last comes first, as SACK wants (RFC 2018 4). */
  #runs: Run[] = [];
  #finAt = Infinity;

  constructor(terms: Terms) {
    this.#terms = terms;
    this.edge = terms.receiveBudget.bytes;
  }

  get finished(): boolean {
    return this.next > this.#finAt;
  }

  get hasGap(): boolean {
    return this.#runs.length > 0;
  }

  /** Whether the peer is short of room that it could now be given. */
  get owesWindowUpdate(): boolean {
    return !this.finished && this.#wantedEdge() - this.next > 2 * (this.edge - this.next);
  }

  sackBlocks(): Range[] {
    return this.#terms.sack ? this.#runs.slice(0, SACK_BLOCKS) : [];
  }

  /** The window to put in a segment. */
  advertise(): number {
    this.edge = this.#wantedEdge();
    return Math.max(0, this.edge - this.next);
  }

  /** Takes a segment's data, and returns whatever is now in order. */
  take(start: number, data: Buffer, fin: boolean): Buffer | null {
    if (this.finished) return null;
    const end = start + data.length;
    const isLast = end >= this.next && this.#runs.every((run) => run.end <= end);
    if (fin && end <= this.edge && isLast) this.#finAt = Math.min(this.#finAt, end);

    const from = Math.max(start, this.next);
    const to = Math.min(end, this.edge, this.#finAt);
    const ready =
      from < to ? this.#join({ start: from, end: to, data: data.subarray(from - start, to - start) }) : null;
    if (ready) {
      this.next += ready.length;
      this.#terms.receiveBudget.delivered(ready.length);
    }
    if (this.next === this.#finAt) this.next++;
    return ready;
  }

  #join(arrived: Run): Buffer | null {
    let run = arrived;
    const apart: Run[] = [];
    for (const other of this.#runs) {
      if (other.end < run.start || other.start > run.end) apart.push(other);
      else run = merge(run, other);
    }
    if (run.start === this.next) {
      this.#runs = apart;
      return run.data;
    }
    if (apart.length < LIMITS.outOfOrderRuns) this.#runs = [run, ...apart];
    return null;
  }

  #wantedEdge(): number {
    if (this.paused) return this.edge;
    // What waits beyond a gap has left the line. Without SACK, a changed window would hide a duplicate acknowledgement.
    const held = this.#terms.sack ? this.#runs.reduce((sum, { data }) => sum + data.length, 0) : 0;
    const wanted = this.next + Math.min(this.#terms.receiveBudget.bytes + held, LIMITS.windowBytes);
    // RFC 9293 3.8.6.2.2: no silly windows.
    return wanted - this.edge >= this.#terms.segmentBytes ? wanted : this.edge;
  }
}

/** Where they overlap, the bytes that came first stay. */
function merge(arrived: Run, held: Run): Run {
  const before = arrived.data.subarray(0, Math.max(0, held.start - arrived.start));
  const after = arrived.data.subarray(held.end - arrived.start);
  const start = Math.min(arrived.start, held.start);
  return { start, end: Math.max(arrived.end, held.end), data: Buffer.concat([before, held.data, after]) };
}

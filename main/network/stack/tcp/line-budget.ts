import type { IpOutput } from '../ip-output.ts';
import { LIMITS } from '../limits.ts';

const PERIOD_MS = 2000;
/** Fewer would leave a loss without the three duplicate acknowledgements that reveal it. */
const MIN_SEGMENTS = 4;
/** One bad period says little about the line. */
const SLOWEST_DECAY = 0.75;

/**
 * How much one direction of a connection may have under way: what it delivers in two seconds. More would only stand
 * in a queue, in front of every keystroke and lookup. It is measured, because compression, other connections and
 * modems that misstate their speed make the line's own figure no more than a start.
 */
export class LineBudget {
  readonly #ip: IpOutput;
  readonly #least: number;
  #estimate: number;
  /** The same, without the line's own figure or the window's limit. */
  #measured = 0;
  #period: { since: number; bytes: number };

  constructor(ip: IpOutput, mss: number) {
    this.#ip = ip;
    this.#least = MIN_SEGMENTS * mss;
    this.#estimate = Math.min((ip.bytesPerSecond * PERIOD_MS) / 1000, LIMITS.windowBytes);
    this.#period = { since: ip.clock.now(), bytes: 0 };
  }

  get bytes(): number {
    return Math.floor(Math.min(Math.max(this.#estimate, this.#period.bytes, this.#least), LIMITS.windowBytes));
  }

  /** What the path has been seen to deliver in so long a time. */
  carriedIn(ms: number): number {
    return this.#measured && (this.#measured * ms) / PERIOD_MS;
  }

  delivered(bytes: number): void {
    const now = this.#ip.clock.now();
    const elapsed = now - this.#period.since;
    this.#period.bytes += bytes;
    if (elapsed < PERIOD_MS) return;
    this.#measured = Math.max((this.#period.bytes * PERIOD_MS) / elapsed, this.#measured * SLOWEST_DECAY);
    this.#estimate = Math.max(Math.min(this.#measured, LIMITS.windowBytes), this.#estimate * SLOWEST_DECAY);
    this.#period = { since: now, bytes: 0 };
  }
}

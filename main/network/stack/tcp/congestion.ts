import type { LineBudget } from './line-budget.ts';

/** The congestion window of RFC 5681, which grows no further than the line's budget. */
export class Congestion {
  window: number;
  readonly #segmentBytes: number;
  readonly #budget: LineBudget;
  readonly #initial: number;
  #threshold = Infinity;
  #beforeTimeout = 0;

  constructor(segmentBytes: number, budget: LineBudget, synRepeated: boolean) {
    this.#segmentBytes = segmentBytes;
    this.#budget = budget;
    this.#initial = (segmentBytes > 1095 ? 3 : 4) * segmentBytes;
    this.window = synRepeated ? segmentBytes : this.#initial;
  }

  acknowledged(bytes: number): void {
    const step =
      this.window < this.#threshold ? Math.min(bytes, this.#segmentBytes) : (bytes * this.#segmentBytes) / this.window;
    this.window = Math.min(this.window + step, this.#budget.bytes);
  }

  lost(flightBytes: number): void {
    this.window = this.#threshold = Math.max(Math.min(flightBytes, this.window) / 2, 2 * this.#segmentBytes);
  }

  /** Only the first of a run of timeouts lowers the threshold. */
  timedOut(flightBytes: number, isFirst: boolean): void {
    if (isFirst) {
      this.#beforeTimeout = Math.max(flightBytes, this.#threshold);
      this.lost(flightBytes);
    }
    this.window = this.#segmentBytes;
  }

  /** The timeout was needless (RFC 4015). */
  undoTimeout(flightBytes: number): void {
    this.#threshold = this.#beforeTimeout;
    this.window = flightBytes + this.#segmentBytes;
  }

  restartAfterIdle(): void {
    this.window = Math.min(this.window, this.#initial);
  }
}

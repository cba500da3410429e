import type { LineBudget } from './line-budget.ts';
import type { RoundTrip } from './round-trip.ts';
import type { Terms } from './terms.ts';

/** The congestion window of RFC 5681, which grows no further than the line's budget. */
export class Congestion {
  window: number;
  readonly #segmentBytes: number;
  readonly #budget: LineBudget;
  readonly #roundTrip: RoundTrip;
  readonly #initial: number;
  #threshold = Infinity;
  #beforeTimeout = 0;

  constructor({ segmentBytes, roundTrip, synRepeated }: Terms, budget: LineBudget) {
    this.#roundTrip = roundTrip;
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

  /**
   * Halves the window, but gives up only what stood in a queue, as Westwood+ does. On a telephone line most losses are
   * noise, and halving a window that just fills the path would leave the line idle.
   */
  lost(flightBytes: number): void {
    const half = Math.min(flightBytes, this.window) / 2;
    const path = this.#budget.carriedIn(this.#roundTrip.shortest) + 2 * this.#segmentBytes;
    this.window = this.#threshold = Math.max(half, Math.min(path, this.window), 2 * this.#segmentBytes);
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

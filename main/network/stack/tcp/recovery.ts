import type { Congestion } from './congestion.ts';
import { type Delivery, DUPLICATE_THRESHOLD, type Flight } from './flight.ts';
import type { Range } from './segment.ts';
import type { Terms } from './terms.ts';

/**
 * What a loss does to the congestion window, and when its repair is over. A peer without SACK gets NewReno
 * (RFC 6582), where each duplicate acknowledgement stands for one segment that has left the line.
 *
 * `outstanding` is always SND.UNA to SND.NXT.
 */
export class Recovery {
  readonly #flight: Flight;
  readonly #congestion: Congestion;
  readonly #terms: Terms;
  #episode: { cause: 'loss' | 'timeout'; until: number } | undefined;
  /** When the current run of timeouts began. */
  #timedOutAt: number | undefined;
  #probedAt: number | undefined;
  #duplicates = 0;
  #urgent = false;

  constructor(flight: Flight, congestion: Congestion, terms: Terms) {
    this.#flight = flight;
    this.#congestion = congestion;
    this.#terms = terms;
  }

  /** One probe for each silence, and only where its answer will show what was lost. */
  get mayProbe(): boolean {
    const { sack, timestamps } = this.#terms;
    return sack && timestamps !== null && this.#probedAt === undefined && this.#timedOutAt === undefined;
  }

  probed(now: number): void {
    this.#probedAt = now;
  }

  /** Whether the congestion window has room for so many more bytes. A fast retransmission does not wait for it. */
  admits(bytes: number): boolean {
    const travelling = this.#flight.travellingBytes - this.#duplicates * this.#terms.segmentBytes;
    const admitted = this.#urgent || travelling + bytes <= this.#congestion.window;
    this.#urgent = false;
    return admitted;
  }

  advanced(outstanding: Range, { bytes, passed }: Delivery, echoedAt: number | undefined): void {
    if (this.#timedOutAt !== undefined && echoedAt !== undefined && echoedAt < Math.floor(this.#timedOutAt)) {
      // RFC 3522: this answers the original, so the line had only stalled, as it does while modems retrain.
      this.#flight.unmarkLost();
      this.#congestion.undoTimeout(outstanding.end - outstanding.start);
      this.#episode = undefined;
    }
    const probeRepaired = this.#probedAt !== undefined && (echoedAt ?? -Infinity) >= Math.floor(this.#probedAt);
    if (probeRepaired && !this.#episode) this.#congestion.lost(outstanding.end - outstanding.start + bytes);
    this.#timedOutAt = this.#probedAt = undefined;
    const repairing = this.#episode?.cause === 'loss';
    if (!repairing) this.#congestion.acknowledged(bytes);
    if (this.#episode && outstanding.start >= this.#episode.until) this.#episode = undefined;

    const partial = repairing && this.#episode !== undefined && !this.#terms.sack;
    this.#duplicates = partial ? Math.max(0, this.#duplicates - passed.length + 1) : 0;
    if (partial) this.#resendOldest();
  }

  duplicated(outstanding: Range): void {
    if (this.#terms.sack || this.#episode?.cause === 'timeout') return;
    if (++this.#duplicates !== DUPLICATE_THRESHOLD || this.#episode) return;
    this.#resendOldest();
    this.#begin(outstanding);
  }

  /** Returns how soon to look again, if there is reason to. */
  findLosses(outstanding: Range): number | undefined {
    if (!this.#terms.sack) return undefined;
    const wait = this.#flight.markOvertaken(this.#episode !== undefined);
    if (!this.#episode && this.#flight.firstLost) this.#begin(outstanding);
    return wait;
  }

  timedOut({ start, end }: Range, now: number): void {
    this.#congestion.timedOut(end - start, this.#timedOutAt === undefined);
    this.#timedOutAt ??= now;
    this.#episode = { cause: 'timeout', until: end };
    this.#duplicates = 0;
    this.#flight.markAllLost();
  }

  #begin({ start, end }: Range): void {
    this.#congestion.lost(end - start);
    this.#episode = { cause: 'loss', until: end };
    this.#urgent = true;
  }

  #resendOldest(): void {
    this.#flight.oldest!.status = 'lost';
    this.#urgent = true;
  }
}

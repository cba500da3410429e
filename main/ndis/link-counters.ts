import { NO_STATS, type WanStats } from './contract/wan-structures.ts';

/** Often enough that no 32-bit counter wraps twice unseen. */
const FRAMES_BETWEEN_READINGS = 16_384;

/** Widens a miniport's 32-bit counters, and keeps them after its link has gone. */
export class LinkCounters {
  totals = NO_STATS;
  readonly #read: () => WanStats;
  #lastReading = NO_STATS;
  #framesSinceReading = 0;

  constructor(read: () => WanStats) {
    this.#read = read;
  }

  noteFrame(): void {
    if (++this.#framesSinceReading >= FRAMES_BETWEEN_READINGS) this.update();
  }

  update(): void {
    const reading = this.#read();
    const totals = { ...this.totals };
    for (const name of Object.keys(totals) as (keyof WanStats)[]) {
      totals[name] += (reading[name] - this.#lastReading[name]) >>> 0;
    }
    this.totals = totals;
    this.#lastReading = reading;
    this.#framesSinceReading = 0;
  }
}

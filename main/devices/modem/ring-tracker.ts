import type { Clock, Timer } from '../../common/clock.ts';
import { Emitter } from '../../common/emitter.ts';
import type { CallerId } from '../device.ts';
import { parseCallerId, RING } from './caller-id.ts';

/** Rings come at most six seconds apart. */
const GONE_AFTER_MS = 9000;
/** Lines that belong together come closer than this (V.250). */
const SETTLE_MS = 100;

/** Follows one caller after another from a modem's unsolicited lines. */
export class RingTracker extends Emitter<{ changed: []; gone: [] }> {
  rings = 0;
  /** In some countries it comes before the first ring. */
  caller: CallerId | null = null;
  readonly #clock: Clock;
  #refused = false;
  #settle: Timer | undefined;
  #gone: Timer | undefined;

  constructor(clock: Clock) {
    super();
    this.#clock = clock;
  }

  get hasCallToOffer(): boolean {
    return this.rings > 0 && !this.#refused && !this.#settle;
  }

  hear(line: string): void {
    const rang = RING.test(line);
    const told = parseCallerId(line);
    if (!rang && !told) return;
    if (this.#refused && this.caller && told?.number && told.number !== this.caller.number) {
      // Somebody else, hard on the heels of the caller who was refused.
      this.reset();
      if (!rang) this.rings = 1;
    }
    if (rang) this.rings++;
    if (told) this.caller = { number: null, name: null, absent: null, ...this.caller, ...told };
    this.#gone?.cancel();
    this.#gone = this.#clock.after(GONE_AFTER_MS, () => this.callerLeft());
    this.#settle ??= this.#clock.after(SETTLE_MS, () => {
      this.#settle = undefined;
      this.emit('changed');
    });
  }

  /** A telephone line has no way to turn a call down, so its remaining rings are let pass. */
  refuse(): void {
    this.#refused = this.rings > 0;
  }

  callerLeft(): void {
    this.reset();
    this.emit('gone');
  }

  reset(): void {
    this.#gone?.cancel();
    this.#settle?.cancel();
    this.#settle = undefined;
    this.#refused = false;
    this.rings = 0;
    this.caller = null;
  }
}

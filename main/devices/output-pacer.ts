import type { Clock, Timer } from '../common/clock.ts';
import type { Port } from './ports/port.ts';

/** How much is kept waiting below, so that a late timer never leaves the line idle. */
const LEAD_MS = 25;
/** Small writes are not worth a wait for the system's buffer. */
const DRAIN_EVERY_BYTES = 256;
/** Only a write that takes this long shows whether its answer came too soon. */
const TELLING_WRITE_MS = 60;
const PROMPT_ANSWERS_NEEDED = 4;
const EARLY_WRITES_ALLOWED = 6;

export interface Pace {
  /** Null where the line's speed is not known. */
  bytesPerSecond: number | null;
  /** Also wait for the system's buffer to empty. That leaves gaps, which only a modem's own buffer hides. */
  drain: boolean;
}

/**
 * Hands bytes to a port no faster than the line takes them. Kernels, USB devices and serial servers accept seconds
 * of output at once, and whatever waits there can no longer be overtaken by a keystroke.
 *
 * Emulators state a speed and then ignore it, so pacing stops once the line has proved to be much faster.
 */
export class OutputPacer {
  readonly #port: Port;
  readonly #clock: Clock;
  readonly #drains: boolean;
  readonly #onUnpaced: () => void;
  readonly #queue: { bytes: Uint8Array; done: () => void }[] = [];
  #msPerByte: number;
  #state: 'running' | 'held' | 'stopped' = 'running';
  #sending: (() => void) | undefined;
  #timer: Timer | undefined;
  #undrained = 0;
  #idleAt: number;
  #inflow = { since: -Infinity, bytes: 0 };
  #lastWrite = { promptUntil: -Infinity, answer: 'none' as 'none' | 'prompt' | 'late' };
  #promptAnswers = 0;
  #earlyWrites = 0;

  constructor(port: Port, clock: Clock, pace: Pace, onUnpaced: () => void) {
    this.#port = port;
    this.#clock = clock;
    this.#drains = pace.drain;
    this.#onUnpaced = onUnpaced;
    this.#msPerByte = pace.bytesPerSecond ? 1000 / pace.bytesPerSecond : 0;
    this.#idleAt = clock.now();
  }

  /** When the last byte handed over will have left. */
  get idleAt(): number {
    return this.#idleAt;
  }

  write(bytes: Uint8Array, done: () => void): void {
    if (this.#state === 'stopped') return queueMicrotask(done);
    this.#queue.push({ bytes, done });
    this.#sendNext();
  }

  /** Tells it of incoming bytes, which are its only evidence of the line's true speed. */
  received(count: number): void {
    if (this.#msPerByte === 0) return;
    const now = this.#clock.now();
    this.#lastWrite.answer = now <= this.#lastWrite.promptUntil ? 'prompt' : 'late';
    if (now - this.#inflow.since > 1000) this.#inflow = { since: now, bytes: 0 };
    this.#inflow.bytes += count;
    // More than compression, or a backlog read in one go, can account for.
    if (this.#inflow.bytes > 4096 + 4000 / this.#msPerByte) this.#stopPacing();
  }

  hold(held: boolean): void {
    if (this.#state === 'stopped') return;
    this.#state = held ? 'held' : 'running';
    this.#sendNext();
  }

  stop(): void {
    this.#state = 'stopped';
    this.#timer?.cancel();
    const unfinished = [this.#sending, ...this.#queue.splice(0).map(({ done }) => done)];
    this.#sending = undefined;
    for (const done of unfinished) if (done) queueMicrotask(done);
  }

  #sendNext(): void {
    const next = this.#state === 'running' && !this.#sending ? this.#queue.shift() : undefined;
    if (!next) return;
    this.#sending = next.done;
    const doneAt = this.#schedule(next.bytes.length);
    void this.#handOver(next.bytes).then(() => {
      if (this.#state === 'stopped') return;
      const now = this.#clock.now();
      this.#idleAt = Math.max(this.#idleAt, now);
      if (doneAt > now) this.#timer = this.#clock.after(doneAt - now, () => this.#finish());
      else this.#finish();
    });
  }

  async #handOver(bytes: Uint8Array): Promise<void> {
    await this.#port.write(bytes);
    this.#undrained += bytes.length;
    if (!this.#drains || this.#undrained < DRAIN_EVERY_BYTES) return;
    this.#undrained = 0;
    await this.#port.drain();
  }

  #finish(): void {
    const done = this.#sending;
    this.#sending = undefined;
    done?.();
    this.#sendNext();
  }

  /**
   * Returns when to ask for more. An upload brings in too little to judge the line by volume, but on a fast line every
   * long write is answered long before it could have left. On a slow one, the answer to the write before can look the
   * same, so one write of the run goes half its length early: such answers do not move with it.
   */
  #schedule(length: number): number {
    const now = this.#clock.now();
    this.#promptAnswers = this.#lastWrite.answer === 'prompt' ? this.#promptAnswers + 1 : 0;
    if (this.#promptAnswers === PROMPT_ANSWERS_NEEDED) this.#stopPacing();
    const duration = length * this.#msPerByte;
    const telling = duration >= TELLING_WRITE_MS && this.#earlyWrites < EARLY_WRITES_ALLOWED;
    this.#lastWrite = { promptUntil: telling ? now + 0.4 * duration : -Infinity, answer: 'none' };
    this.#idleAt = Math.max(this.#idleAt, now) + duration;
    const early = telling && this.#promptAnswers === 1;
    if (early) this.#earlyWrites++;
    return this.#idleAt - LEAD_MS - (early ? duration / 2 : 0);
  }

  #stopPacing(): void {
    this.#msPerByte = 0;
    this.#idleAt = this.#clock.now();
    this.#onUnpaced();
  }
}

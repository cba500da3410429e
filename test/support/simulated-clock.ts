import type { Clock, Timer } from '../../main/common/clock.ts';

const settlePromises = () => new Promise((resolve) => setImmediate(resolve));

/** Time that moves only when a test moves it. */
export class SimulatedClock implements Clock {
  #time = 0;
  /** Latest first, so the next to fire is popped from the end. */
  #timers: { at: number; callback: () => void }[] = [];

  now() {
    return this.#time;
  }

  wallTime() {
    return Date.UTC(2026, 0, 1) + Math.floor(this.#time);
  }

  after(ms: number, callback: () => void): Timer {
    const timer = { at: this.#time + Math.max(0, ms), callback };
    this.#timers.splice(this.#timers.findLastIndex((other) => other.at > timer.at) + 1, 0, timer);
    return {
      cancel: () => {
        const index = this.#timers.lastIndexOf(timer);
        if (index >= 0) this.#timers.splice(index, 1);
      },
    };
  }

  get pendingTimers() {
    return this.#timers.length;
  }

  /** For code without promises; much quicker than `advance`. */
  advanceSync(ms: number) {
    const end = this.#time + ms;
    while (this.#fireNext(end));
    this.#time = end;
  }

  /** Lets promises settle after each timer. */
  async advance(ms: number) {
    const end = this.#time + ms;
    do await settlePromises();
    while (this.#fireNext(end));
    this.#time = end;
  }

  /** Moves time until the condition holds, and throws if it does not within the limit. */
  async until(condition: () => unknown, limitMs = 600_000) {
    const end = this.#time + limitMs;
    for (await settlePromises(); !condition(); await settlePromises()) {
      if (!this.#fireNext(end)) throw new Error(`Still waiting after ${limitMs} simulated ms for: ${condition}`);
    }
  }

  /** Moves time until the promise settles. */
  async run<T>(work: Promise<T>, limitMs?: number): Promise<T> {
    let settled = false;
    const markSettled = () => (settled = true);
    work.then(markSettled, markSettled);
    await this.until(() => settled, limitMs);
    return work;
  }

  #fireNext(end: number) {
    const timer = this.#timers.at(-1);
    if (!timer || timer.at > end) return false;
    this.#timers.pop();
    this.#time = timer.at;
    timer.callback();
    return true;
  }
}

import type { Clock } from '../../common/clock.ts';

/** A bounded map whose entries expire without a timer. When it is full, the oldest entry goes. */
export class RecentMap<Value> {
  readonly #clock: Clock;
  readonly #capacity: number;
  readonly #entries = new Map<string, { value: Value; expiresAt: number }>();

  constructor(clock: Clock, capacity: number) {
    this.#clock = clock;
    this.#capacity = capacity;
  }

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.expiresAt > this.#clock.now() ? entry.value : undefined;
  }

  set(key: string, value: Value, lifetimeMs: number): void {
    this.#entries.delete(key);
    if (this.#entries.size >= this.#capacity) this.#entries.delete(this.#entries.keys().next().value!);
    this.#entries.set(key, { value, expiresAt: this.#clock.now() + lifetimeMs });
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }
}

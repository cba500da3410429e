import { randomInt } from 'node:crypto';
import type { Clock } from '../../../common/clock.ts';
import type { Segment } from './segment.ts';

/**
 * RFC 7323's timestamps. They time retransmitted segments and expose needless timeouts. They also keep header
 * compression from sending differences, under which one lost frame would spoil every segment behind it.
 */
export class Timestamps {
  readonly #clock: Clock;
  readonly #startedAt: number;
  readonly #origin = randomInt(2 ** 32);
  #recent: number | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#startedAt = this.#now();
  }

  option(): Segment['timestamp'] {
    return { value: this.#origin + this.#now(), echo: this.#recent ?? 0 };
  }

  /** Takes the value to echo from a segment at the left edge of the window. */
  note({ timestamp }: Segment): void {
    if (timestamp && ((timestamp.value - (this.#recent ?? timestamp.value)) | 0) >= 0) this.#recent = timestamp.value;
  }

  /** When we sent what this segment answers, in whole milliseconds. */
  echoedAt({ timestamp }: Segment): number | undefined {
    if (!timestamp) return undefined;
    const now = this.#now();
    const sentAt = now - ((this.#origin + now - timestamp.echo) >>> 0);
    return sentAt >= this.#startedAt ? sentAt : undefined;
  }

  #now(): number {
    return Math.floor(this.#clock.now());
  }
}

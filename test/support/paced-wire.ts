import type { Clock, Timer } from '../../main/common/clock.ts';

const SLICE_BYTES = 32;
const FLAG = 0x7e;

/** Swallows any amount at once, as a kernel buffer does, and lets it out at ten bits a byte. */
export class PacedWire {
  readonly #clock: Clock;
  readonly #bitsPerSecond: number | undefined;
  readonly #deliver: (bytes: Buffer) => void;
  #queue = Buffer.alloc(0);
  #timer?: Timer;

  constructor(clock: Clock, bitsPerSecond: number | undefined, deliver: (bytes: Buffer) => void) {
    this.#clock = clock;
    this.#bitsPerSecond = bitsPerSecond;
    this.#deliver = deliver;
  }

  write(bytes: Buffer) {
    if (!this.#bitsPerSecond) return this.#deliver(bytes);
    this.#queue = Buffer.concat([this.#queue, bytes]);
    if (!this.#timer) this.#sendSlice(this.#clock.now());
  }

  stop() {
    this.#timer?.cancel();
    this.#queue = Buffer.alloc(0);
  }

  #sendSlice(startAt: number) {
    const most = this.#queue.subarray(0, SLICE_BYTES);
    // A frame arrives with its closing flag, and does not wait for the bytes behind it.
    const slice = most.subarray(0, most.indexOf(FLAG, 1) + 1 || most.length);
    this.#queue = this.#queue.subarray(slice.length);
    const endAt = startAt + (slice.length * 10_000) / this.#bitsPerSecond!;
    this.#timer = this.#clock.after(endAt - this.#clock.now(), () => {
      this.#timer = undefined;
      if (this.#queue.length > 0) this.#sendSlice(endAt);
      this.#deliver(slice);
    });
  }
}

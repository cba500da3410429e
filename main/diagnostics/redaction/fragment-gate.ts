import type { SafeFrame } from './frames.ts';

const MAX_WAITING = 64;
const MAX_REMEMBERED = 256;

type Release = (frame: SafeFrame) => void;

/**
 * Lets the multilink fragments of one direction through whole only once their packet is known not to be a login.
 * Lines overtake each other, so a fragment may have to wait for the one before it.
 */
export class FragmentGate {
  /** By the sequence number of a fragment whose packet goes on: whether that packet is a user's. */
  readonly #unfinished = new Map<number, boolean>();
  /** By the sequence number that each waits for. */
  readonly #waiting = new Map<number, { frame: SafeFrame; release: Release }>();

  pass(frame: SafeFrame, release: Release): void {
    const { fragment } = frame;
    if (!fragment) return release(frame);
    const isData = fragment.begins ? frame.isData : this.#unfinished.get(fragment.previous);
    if (isData === undefined) {
      this.#giveUp(fragment.previous);
      if (this.#waiting.size >= MAX_WAITING) this.#giveUp(this.#waiting.keys().next().value!);
      this.#waiting.set(fragment.previous, { frame, release });
      return;
    }
    this.#unfinished.delete(fragment.previous);
    release(isData || fragment.begins ? frame : headersOnly(frame));
    this.#unfinished.delete(fragment.sequence);
    if (fragment.ends) return;
    if (this.#unfinished.size >= MAX_REMEMBERED) this.#unfinished.delete(this.#unfinished.keys().next().value!);
    this.#unfinished.set(fragment.sequence, isData);
    const next = this.#waiting.get(fragment.sequence);
    this.#waiting.delete(fragment.sequence);
    if (next) this.pass(next.frame, next.release);
  }

  /** Releases the headers of those whose predecessor never came. */
  flush(): void {
    for (const awaited of this.#waiting.keys()) this.#giveUp(awaited);
  }

  #giveUp(awaited: number): void {
    const waiting = this.#waiting.get(awaited);
    this.#waiting.delete(awaited);
    waiting?.release(headersOnly(waiting.frame));
  }
}

function headersOnly(frame: SafeFrame): SafeFrame {
  return { ...frame, bytes: frame.bytes.subarray(0, frame.headers) };
}

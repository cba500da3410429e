import type { Carrier } from '../devices/device.ts';
import type { LinkContext } from '../ndis/contract/handles.ts';
import type { Link } from './link.ts';

const MAX_EARLY_BYTES = 64 * 1024;

/** Joins a call's carrier and bytes to its link, which GET_ID may ask for before or after they come. */
export class CallPath {
  #carrier: Carrier | null = null;
  #link: Link | undefined;
  /** What arrives before there is a link to take it. */
  #early: { chunks: Buffer[]; size: number } | null = { chunks: [], size: 0 };

  /** The first raises LINE_UP; a repeat gives the same context. */
  open(createLink: () => Link): LinkContext {
    if (!this.#link) {
      this.#link = createLink();
      this.#link.lineUp(this.#carrier);
      // Once GET_ID has returned, and the client has had its chance to choose the framing.
      queueMicrotask(() => this.#releaseEarlyBytes());
    }
    return this.#link.context;
  }

  setCarrier(carrier: Carrier): void {
    this.#carrier = carrier;
    this.#link?.lineUp(carrier);
  }

  receive(bytes: Buffer): void {
    if (!this.#early) return this.#link?.receive(bytes);
    if (this.#early.size >= MAX_EARLY_BYTES) return;
    this.#early.chunks.push(bytes);
    this.#early.size += bytes.length;
  }

  close(): void {
    this.#releaseEarlyBytes();
    this.#link?.close();
  }

  #releaseEarlyBytes(): void {
    const chunks = this.#early?.chunks ?? [];
    this.#early = null;
    if (chunks.length > 0) this.#link?.receive(Buffer.concat(chunks));
  }
}

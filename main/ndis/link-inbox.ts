import { Emitter } from '../common/emitter.ts';

export interface ReceiveEvents {
  /** One whole frame without flags or FCS, as the peer sent it. The listener may keep it. */
  frame: [frame: Buffer];
  /** A frame was lost at this point in the stream. `errors` holds WAN_ERROR bits. */
  fragment: [errors: number];
}

const MAX_HELD_BYTES = 256 * 1024;
/** What an item costs besides its bytes, so that tiny ones are bounded too. */
const ITEM_COST = 32;

/** Keeps what a link receives, in order, for as long as nobody listens for frames. */
export class LinkInbox {
  readonly #events = new Emitter<ReceiveEvents>();
  #held: (Buffer | number)[] = [];
  #heldBytes = 0;
  #frameListeners = 0;

  on<Name extends keyof ReceiveEvents>(name: Name, listener: (...args: ReceiveEvents[Name]) => void): () => void {
    const unsubscribe = this.#events.on(name, listener);
    if (name !== 'frame') return unsubscribe;
    let subscribed = true;
    this.#frameListeners++;
    // Not at once: the subscriber is still setting itself up.
    if (this.#held.length > 0) queueMicrotask(() => this.deliver());
    return () => {
      if (subscribed) this.#frameListeners--;
      subscribed = false;
      unsubscribe();
    };
  }

  /** False when it is full. */
  add(item: Buffer | number): boolean {
    if (this.#heldBytes >= MAX_HELD_BYTES) return false;
    this.#held.push(item);
    this.#heldBytes += costOf(item);
    return true;
  }

  deliver(): void {
    while (this.#frameListeners > 0) {
      const item = this.#held.shift();
      if (item === undefined) return;
      this.#heldBytes -= costOf(item);
      if (typeof item === 'number') this.#events.emit('fragment', item);
      else this.#events.emit('frame', item);
    }
  }
}

function costOf(item: Buffer | number): number {
  return ITEM_COST + (typeof item === 'number' ? 0 : item.length);
}

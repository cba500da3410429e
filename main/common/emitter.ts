type EventMap<Events> = Record<keyof Events, unknown[]>;
type Listener<Args extends unknown[]> = (...args: Args) => void;

/** The listening half of an emitter. `on` returns the function that unsubscribes. */
export interface Subscribable<Events extends EventMap<Events>> {
  on<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): () => void;
}

export class Emitter<Events extends EventMap<Events>> implements Subscribable<Events> {
  // Lists are replaced, never changed, so a listener may unsubscribe during `emit` without a copy per event.
  #listeners: { [Name in keyof Events]?: readonly Listener<Events[Name]>[] } = {};

  on<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): () => void {
    this.#listeners[name] = [...(this.#listeners[name] ?? []), listener];
    return () => {
      this.#listeners[name] = this.#listeners[name]?.filter((other) => other !== listener);
    };
  }

  emit<Name extends keyof Events>(name: Name, ...args: Events[Name]): void {
    const listeners = this.#listeners[name];
    if (listeners) for (const listener of listeners) listener(...args);
  }

  removeAllListeners(): void {
    this.#listeners = {};
  }
}

import { unlessAborted } from '../common/clock.ts';
import type { OpenPort, Port, PortOptions } from './ports/port.ts';

/** Gives a line's port to one user at a time, so that a new call waits for the last one's hang-up. */
export class PortKeeper {
  readonly #openPort: OpenPort;
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(openPort: OpenPort) {
    this.#openPort = openPort;
  }

  use<T>(options: PortOptions, signal: AbortSignal, work: (port: Port) => Promise<T>): Promise<T> {
    const earlier = this.#lastTurn;
    const turn = unlessAborted(earlier, signal).then(async () => {
      const port = await this.#openPort(options, signal);
      try {
        signal.throwIfAborted();
        return await work(port);
      } finally {
        await port.close();
      }
    });
    this.#lastTurn = Promise.allSettled([earlier, turn]).then(() => {});
    return turn;
  }
}

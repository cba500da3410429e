import { messageOf, RasError } from '../../shared/ras-errors.ts';
import { every } from '../common/clock.ts';
import { type CallIdentity, LiveConnection } from '../ras/live-connection.ts';
import type { Context } from './context.ts';

const COUNTER_INTERVAL_MS = 1000;

/** The connections of this process: it announces their changes and logs their calls. */
export class ConnectionTable {
  readonly #context: Context;
  readonly #live = new Map<string, LiveConnection>();

  constructor(context: Context) {
    this.#context = context;
  }

  list(): LiveConnection[] {
    return [...this.#live.values()];
  }

  find(id: string): LiveConnection | undefined {
    return this.#live.get(id);
  }

  add(identity: CallIdentity): LiveConnection {
    const { clock, calls } = this.#context;
    if (identity.entryId !== null && this.list().some(({ status }) => status.entryId === identity.entryId)) {
      throw new RasError('DIAL_ALREADY_IN_PROGRESS');
    }
    const connection = new LiveConnection(clock, identity);
    const announce = (): void => this.#context.emit({ type: 'connection', connection: connection.snapshot() });
    const ticker = every(clock, COUNTER_INTERVAL_MS, () => connection.status.speed !== null && announce());
    this.#live.set(connection.id, connection);

    connection.on('changed', () => {
      if (connection.status.state === 'ended') {
        ticker.cancel();
        this.#live.delete(connection.id);
      }
      announce();
    });
    connection.on('callEnded', (cause) => {
      try {
        connection.update({ callId: calls.add({ ...connection.snapshot(), ...cause, endedAt: clock.wallTime() }) });
        this.#context.emit({ type: 'changed', what: 'calls' });
      } catch (error) {
        connection.warn(`The call was not logged. ${messageOf(error)}`);
      }
    });
    announce();
    return connection;
  }
}

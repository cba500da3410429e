import { onTestFinished } from 'vitest';
import type { ServiceOptions } from '../../main/service/service.ts';
import type { MethodInput } from '../../shared/api/methods.ts';
import { type Api, type ApiEvent, createApi } from '../../shared/api/transport.ts';
import type { Connection, ConnectionState } from '../../shared/connection.ts';
import { MemoryKeychain, startIsolatedService } from './isolated-service.ts';
import { ScriptedModem, type ScriptedModemOptions } from './scripted-modem.ts';
import { SimulatedClock } from './simulated-clock.ts';
import { temporaryFolder } from './temporary-folder.ts';

/** The real service on a simulated clock, closed when the test ends. `call` moves time until the reply comes. */
export async function startTestService(options: Partial<ServiceOptions> & { clock?: SimulatedClock } = {}) {
  const { clock = new SimulatedClock(), dataFolder = temporaryFolder() } = options;
  const service = await clock.run(startIsolatedService({ ...options, clock, dataFolder }));
  const close = () => clock.run(service.close());
  onTestFinished(close);

  const api = createApi(service);
  const call: Api['call'] = (method, input) => clock.run(api.call(method, input));
  const events: ApiEvent[] = [];
  service.listen((event) => events.push(event));
  const snapshots = () => events.flatMap((event) => (event.type === 'connection' ? [event.connection] : []));

  function watch({ id }: Connection) {
    const history = () => snapshots().filter((connection) => connection.id === id);
    const now = () => history().at(-1)!;
    return {
      id,
      now,
      states: () => history().flatMap(({ state }, at, all) => (state === all[at - 1]?.state ? [] : [state])),
      /** Resolves in that state, or once the connection has ended. */
      async reach(state: ConnectionState, limitMs?: number) {
        await clock.until(() => [state, 'ended'].includes(now().state), limitMs);
        return now();
      },
      hangUp: () => call('connections.hangUp', { id }),
    };
  }

  const dial = async (input: MethodInput<'connections.dial'>) => watch(await call('connections.dial', input));
  const [demo] = await call('entries.list', {});
  return { service, clock, dataFolder, call, events, snapshots, watch, dial, demo, close };
}

/** Every port of this service leads to one scripted modem. */
export async function startServiceWithModem(options: ScriptedModemOptions = {}) {
  const clock = new SimulatedClock();
  const modem = new ScriptedModem({ clock, controlLines: true, ...options });
  const keychain = new MemoryKeychain();
  return { modem, keychain, ...(await startTestService({ clock, keychain, openPort: modem.openPort })) };
}

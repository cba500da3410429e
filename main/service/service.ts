import type { ApiEvent, Transport } from '../../shared/api/transport.ts';
import { DEMO_LOGIN, DEMO_NUMBERS } from '../../shared/demo.ts';
import { virtualSettingsSchema } from '../../shared/devices/virtual-settings.ts';
import { entrySettingsSchema } from '../../shared/entry.ts';
import { type Clock, systemClock } from '../common/clock.ts';
import { Emitter } from '../common/emitter.ts';
import { createSerialDevice } from '../devices/serial-device.ts';
import type { OpenPort } from '../devices/ports/port.ts';
import { Exchange } from '../devices/virtual/exchange.ts';
import { VirtualLine } from '../devices/virtual/virtual-line.ts';
import { CallStore } from '../store/call-store.ts';
import { Database } from '../store/database.ts';
import { DeviceStore } from '../store/device-store.ts';
import { EntryStore } from '../store/entry-store.ts';
import { type Keychain, systemKeychain } from '../store/keychain.ts';
import { connectionHandlers } from './connection-handlers.ts';
import { ConnectionTable } from './connection-table.ts';
import type { Context, Handlers } from './context.ts';
import { startDemoServer } from './demo.ts';
import { deviceHandlers } from './device-handlers.ts';
import { DeviceRegistry } from './device-registry.ts';
import { dispatch } from './dispatch.ts';
import { entryHandlers } from './entry-handlers.ts';

export interface ServiceOptions {
  dataFolder: string;
  clock?: Clock;
  keychain?: Keychain;
  openPort?: OpenPort;
}

export interface Service extends Transport {
  /** Hangs up and logs every call, then closes the database. May be repeated. */
  close(): Promise<void>;
}

function addDemoEntry({ devices, entries }: Context): void {
  const { id: deviceId } = devices.save(virtualSettingsSchema.parse({ kind: 'virtual', name: 'Virtual NIC' }));
  const demo = {
    name: 'Demo',
    numbers: [DEMO_NUMBERS.working.number],
    user: DEMO_LOGIN.user,
    deviceId,
    net: 'none',
    defaultRoute: false,
  };
  entries.save(entrySettingsSchema.parse(demo));
}

export async function startService(options: ServiceOptions): Promise<Service> {
  const { dataFolder, clock = systemClock, keychain = systemKeychain, openPort } = options;
  const events = new Emitter<{ event: [ApiEvent] }>();
  const database = new Database(dataFolder);
  const exchange = new Exchange(clock);
  const context: Context = {
    clock,
    keychain,
    entries: new EntryStore(database),
    calls: new CallStore(database),
    devices: new DeviceRegistry(new DeviceStore(database), clock, (settings) =>
      settings.kind === 'virtual'
        ? new VirtualLine(exchange, settings)
        : createSerialDevice(settings, { clock, openPort }),
    ),
    emit: (event) => events.emit('event', event),
  };
  database.migrate(() => addDemoEntry(context));

  const connections = new ConnectionTable(context);
  const stopDemoServer = await startDemoServer(context.devices, clock);
  const handlers: Handlers<string> = {
    'app.info': async () => ({ dataFolder, keychainProblem: await keychain.problem() }),
    'calls.list': (page) => context.calls.list(page),
    ...entryHandlers(context),
    ...deviceHandlers(context),
    ...connectionHandlers(context, connections),
  };

  async function close(): Promise<void> {
    await Promise.all(connections.list().map((connection) => connection.hangUp()));
    await stopDemoServer();
    await context.devices.close();
    database.close();
  }

  let closing: Promise<void> | undefined;
  return {
    dispatch: (method, input) => dispatch(handlers, method, input),
    listen: (listener) => events.on('event', listener),
    close: () => (closing ??= close()),
  };
}

import { DEMO_LOGIN } from '../../shared/demo.ts';
import type { DeviceSettings } from '../../shared/devices/settings.ts';
import type { EntrySettings } from '../../shared/entry.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { attachSystem } from '../network/system/attach-system.ts';
import type { Attach } from '../ras/carry-packets.ts';
import { dial, type DialPlan } from '../ras/dial.ts';
import type { ConnectionTable } from './connection-table.ts';
import type { Context, Handlers } from './context.ts';
import { savedPassword } from './entry-handlers.ts';

export function connectionHandlers(context: Context, connections: ConnectionTable): Handlers<'connections'> {
  const { clock, devices, entries } = context;

  function attachFor({ net, defaultRoute }: EntrySettings): Attach {
    return async (link, signal) => (net === 'system' ? attachSystem(link, { defaultRoute, clock, signal }) : null);
  }

  function openStored(deviceId: string | null): ReturnType<DialPlan['openLine']> {
    const busy = connections.list().map(({ status }) => status.device);
    const device = deviceId
      ? devices.get(deviceId)
      : devices.list().find(({ settings }) => settings.kind === 'modem' && !busy.includes(settings.name));
    if (!device) throw new RasError('CONNECTING_DEVICE_NOT_FOUND');
    return { line: devices.open(device.id), device: device.settings.name };
  }

  function openTemporary(settings: DeviceSettings): ReturnType<DialPlan['openLine']> {
    const bound = devices.bindTemporary(settings);
    const line = devices.tapi.openLine(bound.lineId);
    line.on('closed', () => void bound.unbind());
    return { line, device: settings.name };
  }

  return {
    'connections.list': () => connections.list().map((connection) => connection.snapshot()),

    async 'connections.dial'({ entryId, settings, device, password: typed }) {
      const saved = entryId === undefined ? undefined : entries.get(entryId);
      const entry = settings ?? saved;
      if (!entry)
        throw new RasError('INVALID_PARAMETER', { message: 'Name an entry, or give the settings of a call.' });

      const kind = device?.kind ?? (entry.deviceId === null ? 'modem' : devices.get(entry.deviceId).settings.kind);
      const unasked =
        entry.user === '' ? '' : kind === 'virtual' && entry.user === DEMO_LOGIN.user ? DEMO_LOGIN.password : null;
      const password = typed ?? (saved && (await savedPassword(context, saved))) ?? unasked;
      if (password === null)
        throw new RasError('INTERACTIVE_MODE', { message: `A password is needed for ${entry.user}.` });

      const connection = connections.add({
        entryId: entryId ?? null,
        name: entry.name,
        number: entry.numbers[0] ?? '',
        direction: 'outgoing',
        device: device?.name ?? '',
        user: entry.user,
      });
      const openLine = (): ReturnType<DialPlan['openLine']> =>
        device ? openTemporary(device) : openStored(entry.deviceId);
      void dial(connection, { entry, password, openLine, attach: attachFor(entry) });
      return connection.snapshot();
    },

    async 'connections.hangUp'({ id }) {
      await connections.find(id)?.hangUp();
      return null;
    },
  };
}

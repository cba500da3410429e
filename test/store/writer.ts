// Saves entries and settings and makes calls without pause, printing each once the service has confirmed it.
import { writeSync } from 'node:fs';
import { createApi } from '../../shared/api/transport.ts';
import { startIsolatedService } from '../support/isolated-service.ts';

const [dataFolder, prefix] = process.argv.slice(2) as [string, string];
const api = createApi(await startIsolatedService({ dataFolder }));
const { id: deviceId } = await api.call('devices.save', {
  settings: { kind: 'virtual', name: prefix, speed: 1e9, delayMs: 0 },
});
const confirm = (what: string, name: string | number) => writeSync(1, `${what} ${name}\n`);

api.listen((event) => {
  if (event.type === 'connection' && event.connection.callId) confirm('call', event.connection.name);
});

for (let count = 1; count < 10_000; count++) {
  const settings = { name: `${prefix}-${count}`, numbers: ['555-0100'], user: 'demo', deviceId, net: 'none' as const };
  const { id: entryId } = await api.call('entries.save', { settings });
  confirm('entry', settings.name);
  await api.call('devices.save', { id: deviceId, settings: { kind: 'virtual', name: prefix, speed: 1e8 + count } });
  confirm('speed', 1e8 + count);
  await api.call('connections.hangUp', { id: (await api.call('connections.dial', { entryId })).id });
}

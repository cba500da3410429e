import type { Api } from '../../../shared/api/transport.ts';
import type { Device } from '../../../shared/devices/settings.ts';
import type { Entry } from '../../../shared/entry.ts';
import { RasError } from '../../../shared/ras-errors.ts';

/** The exact name, or else the only one that differs in letter case. */
function byName<Item>(items: Item[], nameOf: (item: Item) => string, name: string): Item | undefined {
  const alike = items.filter((item) => nameOf(item).toLowerCase() === name.trim().toLowerCase());
  return alike.length === 1 ? alike[0] : alike.find((item) => nameOf(item) === name);
}

export async function findEntry(api: Api, name: string): Promise<Entry> {
  const entry = byName(await api.call('entries.list', {}), (each) => each.name, name);
  if (entry) return entry;
  throw new RasError('CANNOT_FIND_PHONEBOOK_ENTRY', {
    message: `No entry is named "${name}".`,
    hint: 'See the names with: offhook entries list',
  });
}

export async function findDevice(api: Api, name: string): Promise<Device> {
  const device = byName(await api.call('devices.list', {}), (each) => each.settings.name, name);
  if (device) return device;
  throw new RasError('DEVICE_DOES_NOT_EXIST', {
    message: `No device is named "${name}".`,
    hint: 'See the names with: offhook devices list',
  });
}

import type { Api } from '../../../shared/api/transport.ts';
import type { Device } from '../../../shared/devices/settings.ts';
import type { Account } from '../../../shared/dial-in.ts';
import type { DialingLocation } from '../../../shared/dialing-rules.ts';
import type { Entry } from '../../../shared/entry.ts';
import { RasError, type RasErrorName } from '../../../shared/ras-errors.ts';

/** The exact name, or else the only one that differs in letter case. */
function byName<Item>(items: Item[], nameOf: (item: Item) => string, name: string): Item | undefined {
  const alike = items.filter((item) => nameOf(item).toLowerCase() === name.trim().toLowerCase());
  return alike.length === 1 ? alike[0] : alike.find((item) => nameOf(item) === name);
}

function notFound(error: RasErrorName, kind: string, command: string, name: string): never {
  throw new RasError(error, {
    message: `No ${kind} is named "${name}".`,
    hint: `See the names with: offhook ${command} list`,
  });
}

export function findEntry(api: Api, name: string): Promise<Entry> {
  return api.call('entries.get', { name });
}

export async function findDevice(api: Api, name: string): Promise<Device> {
  const device = byName(await api.call('devices.list', {}), (each) => each.settings.name, name);
  return device ?? notFound('DEVICE_DOES_NOT_EXIST', 'device', 'devices', name);
}

export function findLocation(locations: DialingLocation[], name: string): DialingLocation {
  return (
    byName(locations, (each) => each.name, name) ??
    notFound('CANNOT_FIND_PHONEBOOK_ENTRY', 'location', 'locations', name)
  );
}

export function findAccount(accounts: Account[], user: string): Account {
  return (
    byName(accounts, (each) => each.user, user) ?? notFound('CANNOT_FIND_PHONEBOOK_ENTRY', 'account', 'accounts', user)
  );
}

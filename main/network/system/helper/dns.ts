import { existsSync, realpathSync } from 'node:fs';
import { findProgram, run } from './programs.ts';
import type { RestoreRecord } from './records.ts';
import {
  addServers,
  planResolvConfChange,
  readIfPresent,
  removeServers,
  RESOLV_CONF,
  restoredContent,
} from './resolv-conf.ts';

/** Debian's resolvconf orders by name, with tunnels ahead of Ethernet and WiFi; openresolv goes by the metric. */
const resolvconfName = (name: string): string => `tun.${name}`;

const listedServers = (): string[] =>
  [...(readIfPresent(RESOLV_CONF) ?? '').matchAll(/^nameserver\s+(\S+)/gm)].map((match) => match[1]!);

/** Being installed is not enough: the file must show that the program is in charge of it. */
function manager(): 'systemd-resolved' | 'resolvconf' | null {
  if (!existsSync(RESOLV_CONF)) return null;
  const file = realpathSync(RESOLV_CONF);
  const resolved = file.startsWith('/run/systemd/resolve/') || listedServers()[0] === '127.0.0.53';
  if (resolved && findProgram('resolvectl')) return 'systemd-resolved';
  const generated = file.includes('/resolvconf/') || /^#.*\bresolvconf\b/m.test(readIfPresent(file) ?? '');
  return generated && findProgram('resolvconf') ? 'resolvconf' : null;
}

/** Puts the servers ahead of the machine's own. */
export async function takeDns(record: RestoreRecord, servers: string[]): Promise<void> {
  const { name } = record;
  switch (manager()) {
    case 'systemd-resolved':
      // It forgets an interface that has gone, so there is nothing to record. `~.` claims every name.
      await run('resolvectl', ['dns', name, ...servers]);
      await run('resolvectl', ['domain', name, '~.']);
      return;
    case 'resolvconf': {
      record.announce({ dns: { method: 'resolvconf', servers } });
      const lines = servers.map((server) => `nameserver ${server}\n`).join('');
      await run('resolvconf', ['-a', resolvconfName(name), '-m', '0'], lines);
      return;
    }
    case null: {
      const change = planResolvConfChange();
      record.announce({ dns: change });
      addServers(name, servers, change);
    }
  }
}

export async function restoreDns(record: RestoreRecord): Promise<void> {
  const { dns } = record.changes;
  if (dns?.method === 'file') removeServers(record.name, dns);
  if (dns?.method !== 'resolvconf' || !findProgram('resolvconf')) return;
  await run('resolvconf', ['-d', resolvconfName(record.name), '-f']);
  // A restart empties resolvconf's list but may leave the file that it made.
  if (!record.thisBoot) await run('resolvconf', ['-u']);
}

/** Needs no privilege. */
export function isDnsChanged({ name, thisBoot, changes: { dns } }: RestoreRecord): boolean {
  if (dns?.method === 'file') return restoredContent(name, dns) !== null;
  return dns !== null && (thisBoot || listedServers().some((server) => dns.servers.includes(server)));
}

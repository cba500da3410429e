import type { Clock } from '../../common/clock.ts';
import type { Attachment, NetworkLink } from '../attachment.ts';
import { configureInterface, createInterface, removeInterface } from './helper/interface.ts';
import { prepareRecordFolder } from './helper/records.ts';
import { openTun } from './tun.ts';

/** For root alone, with no helper. SystemNetwork replaces it. */
export async function attachSystem(
  link: NetworkLink,
  { defaultRoute }: { defaultRoute: boolean; clock: Clock; signal?: AbortSignal },
): Promise<Attachment> {
  prepareRecordFolder();
  const record = await createInterface(0);
  const tun = await openTun(record.name, { packet: (packet) => link.send(packet), failed: () => {} });
  const linkLocalAddress = link.ipv6?.localAddress ?? null;
  const settings = { ...link, linkLocalAddress, defaultRoute, routes: [], dns: [], modemAddresses: [] };
  return {
    interface: record.name,
    proxy: null,
    warnings: await configureInterface(record, settings),
    broken: new Promise(() => {}),
    receive: (packet) => tun.write(packet),
    close: () => (tun.close(), removeInterface(record)),
  };
}

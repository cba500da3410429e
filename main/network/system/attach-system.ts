import { isIPv4 } from 'node:net';
import { type Failure, failure, messageOf, RasError } from '../../../shared/ras-errors.ts';
import { printable } from '../../../shared/text.ts';
import type { Clock } from '../../common/clock.ts';
import { isHostAddress, parseIpv4 } from '../../common/ipv4-address.ts';
import type { Attachment, NetworkLink } from '../attachment.ts';
import { configureInterface, createInterface, removeInterface } from './helper/interface.ts';
import { openTun, type Tun } from './tun.ts';

export interface SystemOptions {
  defaultRoute: boolean;
  clock: Clock;
  signal?: AbortSignal;
}

const isUsable = (address: string): boolean => isIPv4(address) && isHostAddress(parseIpv4(address));
const isIpv4Packet = (packet: Uint8Array): boolean => (packet[0] ?? 0) >> 4 === 4;

/** Gives the link a Linux TUN interface. Its addresses and routes go when it does. */
export async function attachSystem(link: NetworkLink, { defaultRoute, signal }: SystemOptions): Promise<Attachment> {
  if (process.platform !== 'linux' || process.getuid?.() !== 0) {
    throw new RasError('IP_CONFIGURATION', {
      message: 'A system interface needs root on Linux.',
      hint: 'Run Offhook as root, or choose another network mode.',
    });
  }
  const { localAddress, mtu } = link;
  if (!isUsable(localAddress)) {
    throw new RasError('IP_CONFIGURATION', { message: `${printable(localAddress)} cannot be this end’s address.` });
  }
  const remoteAddress = link.remoteAddress && isUsable(link.remoteAddress) ? link.remoteAddress : null;

  const broken = Promise.withResolvers<Failure>();
  let name: string | undefined;
  let tun: Tun | undefined;
  try {
    name = await createInterface(0);
    tun = await openTun(name, {
      packet: (packet) => isIpv4Packet(packet) && link.send(packet),
      failed: () => broken.resolve(failure('IP_CONFIGURATION', { message: `The interface ${name} was removed.` })),
    });
    await configureInterface(name, { localAddress, remoteAddress, mtu, defaultRoute });
    signal?.throwIfAborted();
  } catch (error) {
    if (tun) tun.close();
    else if (name) await removeInterface(name);
    signal?.throwIfAborted();
    throw new RasError('IP_CONFIGURATION', { message: `The interface could not be set up: ${messageOf(error)}.` });
  }

  return {
    interface: name,
    proxy: null,
    warnings: [],
    broken: broken.promise,
    receive: (packet) => isIpv4Packet(packet) && tun.write(packet),
    close: () => Promise.resolve(tun.close()),
  };
}

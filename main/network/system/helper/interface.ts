import { ip, ipList } from './programs.ts';

const MAX_INTERFACES = 256;
/** Below what network managers give to Ethernet (100) and WiFi (600). */
const DEFAULT_ROUTE_METRIC = 50;

export interface InterfaceSettings {
  localAddress: string;
  remoteAddress: string | null;
  mtu: number;
  defaultRoute: boolean;
}

/** Makes a TUN interface that `user` may open, and returns its name. */
export async function createInterface(user: number): Promise<string> {
  const taken = new Set((await ipList<{ ifname: string }>('link', 'show')).map(({ ifname }) => ifname));
  for (let unit = 0; unit < MAX_INTERFACES; unit++) {
    const name = `offhook${unit}`;
    if (taken.has(name)) continue;
    try {
      await ip('tuntap', 'add', 'dev', name, 'mode', 'tun', 'user', String(user));
      return name;
    } catch (error) {
      if (!String(error).includes('busy')) throw error;
    }
  }
  throw new Error(`all ${MAX_INTERFACES} interfaces are in use`);
}

export async function configureInterface(name: string, settings: InterfaceSettings): Promise<void> {
  const { localAddress, remoteAddress, mtu, defaultRoute } = settings;
  await ip('address', 'add', localAddress, ...(remoteAddress ? ['peer', remoteAddress] : []), 'dev', name);
  await ip('link', 'set', 'dev', name, 'mtu', String(mtu), 'up');
  if (!defaultRoute) return;
  const others = await ipList<{ metric?: number }>('route', 'show', 'default');
  const metric = Math.max(0, Math.min(DEFAULT_ROUTE_METRIC, ...others.map(({ metric = 0 }) => metric - 1)));
  // Nothing is below metric 0, but among equals the first route wins.
  await ip('route', 'prepend', 'default', 'dev', name, 'metric', String(metric));
}

export async function removeInterface(name: string): Promise<void> {
  await ip('link', 'delete', 'dev', name);
}

import { parseNetworkPort } from '../../shared/devices/serial-settings.ts';
import type { DialInSettings } from '../../shared/dial-in.ts';
import type { EntrySettings } from '../../shared/entry.ts';
import type { Failure } from '../../shared/ras-errors.ts';
import { type Clock, unlessAborted } from '../common/clock.ts';
import { attachProxy } from '../network/proxy/attach-proxy.ts';
import { attachSharing } from '../network/sharing/attach-sharing.ts';
import { SystemNetwork, SystemNetworkRefused } from '../network/system/system-network.ts';
import type { Attach } from '../ras/carry-packets.ts';
import type { DeviceRegistry } from './device-registry.ts';

/** Held from before the first call until after the last, so that a privilege prompt comes once and off the meter. */
export interface PreparedNetwork {
  attach: Attach;
  /** Why it is not the one that was asked for. */
  warning?: string;
  release?(): Promise<void>;
}

export type SystemNetworking = Pick<SystemNetwork, 'isAvailable' | 'open' | 'recover'>;

interface Wish {
  net: EntrySettings['net'];
  system: { defaultRoute: boolean; routes?: string[]; peerOnly?: boolean };
  proxy: { port: number; forwards: EntrySettings['forwards'] };
}

/** Decides where a call's packets go. */
export class Networks {
  readonly #system: SystemNetworking;
  #recovering: Promise<Failure | null> | undefined;
  readonly #clock: Clock;
  readonly #devices: DeviceRegistry;

  constructor(clock: Clock, devices: DeviceRegistry, system: SystemNetworking = new SystemNetwork(clock)) {
    this.#system = system;
    this.#clock = clock;
    this.#devices = devices;
  }

  /** Restores the routes and DNS that a power cut left changed. Never rejects. */
  recover(): Promise<Failure | null> {
    return (this.#recovering ??= this.#system.recover());
  }

  forEntry(entry: EntrySettings, signal: AbortSignal): Promise<PreparedNetwork> {
    const { defaultRoute, routes, proxyPort: port, forwards } = entry;
    const net = entry.net === 'auto' && (forwards.length > 0 || port !== 0) ? 'proxy' : entry.net;
    return this.#prepare({ net, system: { defaultRoute, routes }, proxy: { port, forwards } }, signal);
  }

  async forDialIn({ net, shareLocal }: DialInSettings, signal: AbortSignal): Promise<PreparedNetwork> {
    if (net === 'share') {
      return { attach: (link) => Promise.resolve(attachSharing(link, { clock: this.#clock, allowLocal: shareLocal })) };
    }
    return this.#prepare(
      { net, system: { defaultRoute: false, peerOnly: true }, proxy: { port: 0, forwards: [] } },
      signal,
    );
  }

  async #prepare({ net, system, proxy }: Wish, signal: AbortSignal): Promise<PreparedNetwork> {
    if (net === 'none') return { attach: () => Promise.resolve(null) };
    const throughProxy: Attach = (link) => attachProxy(link, { clock: this.#clock, ...proxy });
    if (net === 'proxy' || (net === 'auto' && !this.#system.isAvailable())) return { attach: throughProxy };
    try {
      await unlessAborted(this.recover(), signal);
      const access = await this.#system.open(signal);
      if (!system.peerOnly) await access.prepare();
      return {
        attach: (link, ending) => access.attach(link, { ...system, modemHosts: this.#modemHosts() }, ending),
        release: () => access.release(),
      };
    } catch (error) {
      if (!(error instanceof SystemNetworkRefused)) throw error;
      return { attach: throughProxy, warning: `${error.message} Offhook is using its proxy instead.` };
    }
  }

  /** A modem on the network must stay reachable when the call that it carries takes the default route. */
  #modemHosts(): string[] {
    const ports = this.#devices.settingsInUse().flatMap((settings) => ('port' in settings ? settings.port : []));
    return [...new Set(ports.flatMap((port) => parseNetworkPort(port)?.host ?? []))];
  }
}

import type { Clock } from '../../common/clock.ts';
import { isUsableAddress, parseIpv4 } from '../../common/ipv4-address.ts';
import type { NetworkLink } from '../attachment.ts';
import { DnsClient } from '../stack/dns/client.ts';
import { callEnded, NetworkError } from '../stack/network-error.ts';
import { Stack } from '../stack/stack.ts';
import type { TcpConnection } from '../stack/tcp/connection.ts';

const ADDRESSES_TRIED = 3;
const WORTH_ANOTHER_ADDRESS = ['refused', 'unreachable', 'timeout'];

/** Reaches hosts beyond the link by name or address. Nothing here asks this machine's resolver. */
export class LinkClient {
  readonly stack: Stack;
  readonly dns: DnsClient;

  constructor(link: NetworkLink, clock: Clock) {
    this.stack = new Stack(link, clock);
    this.dns = new DnsClient(this.stack, link.dns.filter(isUsableAddress).map(parseIpv4));
  }

  async connect(host: string, port: number, signal: AbortSignal): Promise<TcpConnection> {
    if (port === 0) throw new NetworkError('refused', 'There is no port 0.');
    let failure: unknown;
    for (const address of (await this.#addressesOf(host)).slice(0, ADDRESSES_TRIED)) {
      try {
        return await this.stack.tcp.connect({ address: parseIpv4(address), port }, signal);
      } catch (error) {
        failure = error;
        if (!(error instanceof NetworkError && WORTH_ANOTHER_ADDRESS.includes(error.reason))) break;
      }
    }
    throw failure;
  }

  async ping(host: string): Promise<{ address: string; ms: number | null }> {
    const [address] = await this.#addressesOf(host);
    if (this.stack.ip.closed) throw callEnded();
    return { address: address!, ms: await this.stack.icmp.ping(parseIpv4(address!)) };
  }

  async #addressesOf(host: string): Promise<string[]> {
    const found = await this.dns.lookup(host);
    const beyond = found.filter((text) => isUsableAddress(text) && parseIpv4(text) !== this.stack.ip.address);
    if (beyond.length === 0) throw new NetworkError('unreachable', `${found[0]} is not an address beyond the link.`);
    return beyond;
  }
}

import { randomInt } from 'node:crypto';
import type { Clock } from '../../common/clock.ts';
import { parseIpv4 } from '../../common/ipv4-address.ts';
import type { NetworkLink } from '../attachment.ts';
import { type Datagram, encodeIpv4, type Endpoint, type Flow, flowKey } from './ipv4.ts';

/** RFC 791: every link must carry this much. */
const MIN_MTU = 68;
const ASSUMED_SPEED = 33_600;
const BITS_A_BYTE = 10;

/** The link as the protocols see it: its address, its pace, and the way out. */
export class IpOutput {
  readonly clock: Clock;
  readonly address: number;
  readonly mtu: number;
  readonly bytesPerSecond: number;
  #link: NetworkLink | null;
  #id = randomInt(0x10000);

  constructor(link: NetworkLink, clock: Clock) {
    this.#link = link;
    this.clock = clock;
    this.address = parseIpv4(link.localAddress);
    this.mtu = Math.max(link.mtu, MIN_MTU);
    this.bytesPerSecond = (link.speed || ASSUMED_SPEED) / BITS_A_BYTE;
  }

  /** How long the line takes to carry so many bytes. */
  lineMs(bytes: number): number {
    return (bytes * 1000) / this.bytesPerSecond;
  }

  /** A flow from a random dynamic port (RFC 6056) whose key is not taken. */
  freshFlow(remote: Endpoint, isTaken: (key: string) => boolean): Flow {
    for (;;) {
      const flow = { local: { address: this.address, port: randomInt(49_152, 65_536) }, remote };
      if (!isTaken(flowKey(flow))) return flow;
    }
  }

  send(datagram: Datagram): void {
    this.#id = (this.#id + 1) & 0xffff;
    for (const packet of encodeIpv4(datagram, this.#id, this.mtu)) this.#link?.send(packet);
  }

  get closed(): boolean {
    return this.#link === null;
  }

  close(): void {
    this.#link = null;
  }
}

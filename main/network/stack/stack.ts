import { asBuffer } from '../../common/as-buffer.ts';
import type { Clock } from '../../common/clock.ts';
import { IP_PROTOCOL } from '../../common/ip-protocols.ts';
import { isHostAddress } from '../../common/ipv4-address.ts';
import type { Attachment, NetworkLink } from '../attachment.ts';
import { Icmp, UNREACHABLE } from './icmp.ts';
import { IpOutput } from './ip-output.ts';
import { arrivingFlow, decodeIpv4, type Ipv4Packet } from './ipv4.ts';
import { Reassembly } from './reassembly.ts';
import type { TcpOffer } from './tcp/handshake.ts';
import { Tcp } from './tcp/tcp.ts';
import { Udp, type UdpOffer } from './udp.ts';

/** What the far end may ask of us. Whatever has no handler is refused. */
export interface Services {
  /** Which packets to take. Without it, those addressed to us. */
  takes?: (source: number, destination: number) => boolean;
  tcp?: (offer: TcpOffer) => void;
  udp?: (offer: UdpOffer) => void;
}

const refuse = (offer: TcpOffer | UdpOffer): void => offer.refuse();

/** An IPv4 host on one link. It does no I/O, and holds a timer only while it waits for something. */
export class Stack {
  readonly ip: IpOutput;
  readonly icmp: Icmp;
  readonly udp: Udp;
  readonly tcp: Tcp;
  readonly #reassembly: Reassembly;
  readonly #takes: NonNullable<Services['takes']>;

  constructor(link: NetworkLink, clock: Clock, services: Services = {}) {
    this.ip = new IpOutput(link, clock);
    this.icmp = new Icmp(this.ip, (packet) => this.#undelivered(packet));
    this.udp = new Udp(this.ip, this.icmp, services.udp ?? refuse);
    this.tcp = new Tcp(this.ip, services.tcp ?? refuse);
    this.#reassembly = new Reassembly(clock);
    this.#takes = services.takes ?? ((_, destination) => destination === this.ip.address);
  }

  receive(bytes: Uint8Array): void {
    if (this.ip.closed) return;
    const part = decodeIpv4(asBuffer(bytes));
    if (!part || !isHostAddress(part.source) || !this.#takes(part.source, part.destination)) return;
    const packet = this.#reassembly.add(part);
    if (!packet) return;
    if (packet.protocol === IP_PROTOCOL.TCP) this.tcp.receive(packet);
    else if (packet.protocol === IP_PROTOCOL.UDP) this.udp.receive(packet);
    else if (packet.protocol === IP_PROTOCOL.ICMP) this.icmp.receive(packet);
    else this.icmp.reject(packet, UNREACHABLE.protocol);
  }

  /** Resets every connection, and fails everything that waits. */
  close(): void {
    this.tcp.close();
    this.ip.close();
    this.udp.close();
    this.icmp.close();
  }

  #undelivered(sent: Ipv4Packet): void {
    const { local, remote } = arrivingFlow(sent);
    const flow = { local: remote, remote: local };
    if (sent.protocol === IP_PROTOCOL.UDP) this.udp.undelivered(flow);
    else if (sent.protocol === IP_PROTOCOL.TCP) this.tcp.undelivered(flow, sent.payload.readUInt32BE(4));
  }
}

/** A stack behind the attachment seam. `release` undoes what was built on it. */
export function attachmentOf(stack: Stack, release?: () => void | Promise<void>): Attachment {
  return {
    interface: null,
    proxy: null,
    warnings: [],
    broken: new Promise(() => {}),
    receive: (packet) => stack.receive(packet),
    async close() {
      stack.close();
      await release?.();
    },
  };
}

import { IP_PROTOCOL } from '../../common/ip-protocols.ts';
import { type Icmp, UNREACHABLE } from './icmp.ts';
import type { IpOutput } from './ip-output.ts';
import {
  arrivingFlow,
  type Endpoint,
  type Flow,
  flowKey,
  type Ipv4Packet,
  MAX_IP_PAYLOAD,
  transportChecksum,
} from './ipv4.ts';
import { LIMITS } from './limits.ts';
import { callEnded, errorAbout, NetworkError } from './network-error.ts';

const HEADER_BYTES = 8;

export interface UdpListener {
  message(data: Buffer): void;
  failed(error: NetworkError): void;
}

export interface UdpPort {
  send(data: Buffer): void;
  close(): void;
}

/** A datagram that belongs to no port of ours. */
export interface UdpOffer extends Flow {
  data: Buffer;
  /** May be called later, and many times. */
  reply(data: Buffer): void;
  refuse(): void;
}

/** RFC 768. */
export class Udp {
  readonly #ip: IpOutput;
  readonly #icmp: Icmp;
  readonly #serve: (offer: UdpOffer) => void;
  readonly #ports = new Map<string, UdpListener>();

  constructor(ip: IpOutput, icmp: Icmp, serve: (offer: UdpOffer) => void) {
    this.#ip = ip;
    this.#icmp = icmp;
    this.#serve = serve;
  }

  /** A port that talks with one remote endpoint alone. */
  open(remote: Endpoint, listener: UdpListener): UdpPort {
    if (this.#ip.closed) throw callEnded();
    if (this.#ports.size >= LIMITS.udpPorts) throw new NetworkError('limit', 'Too many UDP ports are open.');
    const flow = this.#ip.freshFlow(remote, (key) => this.#ports.has(key));
    this.#ports.set(flowKey(flow), listener);
    return { send: (data) => this.#send(flow, data), close: () => this.#ports.delete(flowKey(flow)) };
  }

  receive(packet: Ipv4Packet): void {
    if (packet.payload.length < HEADER_BYTES) return;
    const length = packet.payload.readUInt16BE(4);
    if (length < HEADER_BYTES || length > packet.payload.length) return;
    const payload = packet.payload.subarray(0, length);
    const hasChecksum = payload.readUInt16BE(6) !== 0;
    if (hasChecksum && transportChecksum({ ...packet, payload }) !== 0) return;

    const flow = arrivingFlow(packet);
    const data = payload.subarray(HEADER_BYTES);
    const listener = this.#ports.get(flowKey(flow));
    if (listener) return listener.message(data);
    const refuse = (): void => this.#icmp.reject(packet, UNREACHABLE.port);
    if (flow.local.port === 0) refuse();
    else this.#serve({ ...flow, data, reply: (answer) => this.#send(flow, answer), refuse });
  }

  undelivered(flow: Flow): void {
    const listener = this.#ports.get(flowKey(flow));
    listener?.failed(errorAbout(flow.remote, 'unreachable', 'cannot be reached'));
  }

  close(): void {
    for (const listener of this.#ports.values()) listener.failed(callEnded());
    this.#ports.clear();
  }

  #send({ local, remote }: Flow, data: Buffer): void {
    if (HEADER_BYTES + data.length > MAX_IP_PAYLOAD) return;
    const payload = Buffer.concat([Buffer.alloc(HEADER_BYTES), data]);
    payload.writeUInt16BE(local.port, 0);
    payload.writeUInt16BE(remote.port, 2);
    payload.writeUInt16BE(payload.length, 4);
    const datagram = { source: local.address, destination: remote.address, protocol: IP_PROTOCOL.UDP, payload };
    // Zero would mean that there is no checksum.
    payload.writeUInt16BE(transportChecksum(datagram) || 0xffff, 6);
    this.#ip.send(datagram);
  }
}

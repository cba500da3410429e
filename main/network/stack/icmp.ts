import { randomBytes, randomInt } from 'node:crypto';
import { internetChecksum } from '../../common/internet-checksum.ts';
import { IP_PROTOCOL } from '../../common/ip-protocols.ts';
import type { IpOutput } from './ip-output.ts';
import { decodeQuotedIpv4, type Ipv4Packet } from './ipv4.ts';
import { LIMITS } from './limits.ts';
import { callEnded, NetworkError } from './network-error.ts';

const TYPE = { echoReply: 0, unreachable: 3, echo: 8, timeExceeded: 11 } as const;
export const UNREACHABLE = { protocol: 2, port: 3, prohibited: 13 } as const;

const HEADER_BYTES = 8;
/** RFC 792: an error quotes at least this much of the payload. */
const QUOTED_BYTES = 8;
const ECHO_DATA_BYTES = 32;
const PING_WAIT_MS = 5000;
/** An echo may have to wait behind this much of a download. */
const PING_QUEUE_BYTES = 6000;

interface Ping {
  address: number;
  body: Buffer;
  finish(replied: boolean): void;
}

/** Echoes both ways, and the errors that say a packet did not arrive (RFC 792). */
export class Icmp {
  readonly #ip: IpOutput;
  readonly #onUndelivered: (packet: Ipv4Packet) => void;
  readonly #pings = new Map<number, Ping>();
  /** The identifier and the sequence number together. */
  #tag = randomInt(2 ** 31);

  constructor(ip: IpOutput, onUndelivered: (packet: Ipv4Packet) => void) {
    this.#ip = ip;
    this.#onUndelivered = onUndelivered;
  }

  /** The round trip in milliseconds, or null when no reply came. */
  async ping(address: number): Promise<number | null> {
    if (this.#pings.size >= LIMITS.pings) throw new NetworkError('limit', 'Too many pings are waiting for a reply.');
    const { clock } = this.#ip;
    const tag = this.#tag++;
    const body = randomBytes(4 + ECHO_DATA_BYTES);
    body.writeUInt32BE(tag);
    const sentAt = clock.now();
    const ms = await new Promise<number | null>((resolve) => {
      const finish = (replied: boolean): void => {
        timer.cancel();
        this.#pings.delete(tag);
        resolve(replied ? clock.now() - sentAt : null);
      };
      const timer = clock.after(PING_WAIT_MS + this.#ip.lineMs(PING_QUEUE_BYTES), () => finish(false));
      this.#pings.set(tag, { address, body, finish });
      this.#send(this.#ip.address, address, TYPE.echo, 0, body);
    });
    if (this.#ip.closed) throw callEnded();
    return ms;
  }

  receive(packet: Ipv4Packet): void {
    const { source, destination, payload } = packet;
    if (payload.length < HEADER_BYTES || internetChecksum(payload) !== 0) return;
    const [type] = payload;
    const body = payload.subarray(4);
    if (type === TYPE.echo) {
      if (destination === this.#ip.address) this.#send(destination, source, TYPE.echoReply, 0, body);
      else this.reject(packet, UNREACHABLE.prohibited);
    } else if (type === TYPE.echoReply) {
      const ping = this.#pings.get(body.readUInt32BE());
      if (ping?.address === source && ping.body.equals(body)) ping.finish(true);
    } else if (type === TYPE.unreachable || type === TYPE.timeExceeded) {
      const quoted = decodeQuotedIpv4(payload.subarray(HEADER_BYTES));
      if (!quoted || quoted.offset > 0 || quoted.payload.length < QUOTED_BYTES) return;
      if (quoted.protocol === IP_PROTOCOL.ICMP) this.#pings.get(quoted.payload.readUInt32BE(4))?.finish(false);
      else this.#onUndelivered(quoted);
    }
  }

  /** Tells the sender why its packet went nowhere. */
  reject({ source, header, payload }: Ipv4Packet, code: number): void {
    const body = Buffer.concat([Buffer.alloc(4), header, payload.subarray(0, QUOTED_BYTES)]);
    this.#send(this.#ip.address, source, TYPE.unreachable, code, body);
  }

  close(): void {
    for (const ping of this.#pings.values()) ping.finish(false);
  }

  #send(source: number, destination: number, type: number, code: number, body: Buffer): void {
    const payload = Buffer.concat([Buffer.of(type, code, 0, 0), body]);
    payload.writeUInt16BE(internetChecksum(payload), 2);
    this.#ip.send({ source, destination, protocol: IP_PROTOCOL.ICMP, payload });
  }
}

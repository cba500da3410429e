import { internetChecksum } from '../../common/internet-checksum.ts';
import { formatIpv4 } from '../../common/ipv4-address.ts';

export const IP_HEADER_BYTES = 20;
export const MAX_IP_PAYLOAD = 65_535 - IP_HEADER_BYTES;

const MORE_FRAGMENTS = 0x2000;
const OFFSET_MASK = 0x1fff;
const TIME_TO_LIVE = 64;

export interface Datagram {
  source: number;
  destination: number;
  protocol: number;
  payload: Buffer;
}

export interface Ipv4Packet extends Datagram {
  header: Buffer;
  id: number;
  offset: number;
  moreFragments: boolean;
}

export interface Endpoint {
  address: number;
  port: number;
}

/** The two ends of a TCP or UDP conversation. */
export interface Flow {
  local: Endpoint;
  remote: Endpoint;
}

export const formatEndpoint = ({ address, port }: Endpoint): string => `${formatIpv4(address)}:${port}`;
export const flowKey = ({ local, remote }: Flow): string =>
  `${local.address}:${local.port} ${remote.address}:${remote.port}`;

/** TCP and UDP both start with the two ports. */
export function arrivingFlow({ source, destination, payload }: Datagram): Flow {
  return {
    local: { address: destination, port: payload.readUInt16BE(2) },
    remote: { address: source, port: payload.readUInt16BE(0) },
  };
}

/** Reads a packet that may be cut short, as the one that an ICMP error quotes is. Options are skipped. */
export function decodeQuotedIpv4(bytes: Buffer): Ipv4Packet | null {
  if (bytes.length < IP_HEADER_BYTES || bytes[0]! >> 4 !== 4) return null;
  const headerLength = (bytes[0]! & 0x0f) * 4;
  const totalLength = bytes.readUInt16BE(2);
  if (headerLength < IP_HEADER_BYTES || headerLength > Math.min(totalLength, bytes.length)) return null;
  const fragmentField = bytes.readUInt16BE(6);
  return {
    header: bytes.subarray(0, headerLength),
    id: bytes.readUInt16BE(4),
    offset: (fragmentField & OFFSET_MASK) * 8,
    moreFragments: (fragmentField & MORE_FRAGMENTS) !== 0,
    protocol: bytes[9]!,
    source: bytes.readUInt32BE(12),
    destination: bytes.readUInt32BE(16),
    payload: bytes.subarray(headerLength, totalLength),
  };
}

export function decodeIpv4(bytes: Buffer): Ipv4Packet | null {
  const packet = decodeQuotedIpv4(bytes);
  return packet && bytes.readUInt16BE(2) <= bytes.length && internetChecksum(packet.header) === 0 ? packet : null;
}

/** One packet, or its fragments. Don't Fragment is never set, so no path can be too narrow. */
export function encodeIpv4({ source, destination, protocol, payload }: Datagram, id: number, mtu: number): Buffer[] {
  const room = mtu - IP_HEADER_BYTES;
  const step = payload.length <= room ? room : room & ~7;
  const packets: Buffer[] = [];
  for (let offset = 0; offset < payload.length; offset += step) {
    const part = payload.subarray(offset, offset + step);
    const packet = Buffer.allocUnsafe(IP_HEADER_BYTES + part.length).fill(0, 0, IP_HEADER_BYTES);
    packet[0] = 0x45;
    packet.writeUInt16BE(packet.length, 2);
    packet.writeUInt16BE(id, 4);
    packet.writeUInt16BE((offset + step < payload.length ? MORE_FRAGMENTS : 0) | (offset / 8), 6);
    packet[8] = TIME_TO_LIVE;
    packet[9] = protocol;
    packet.writeUInt32BE(source, 12);
    packet.writeUInt32BE(destination, 16);
    packet.writeUInt16BE(internetChecksum(packet.subarray(0, IP_HEADER_BYTES)), 10);
    part.copy(packet, IP_HEADER_BYTES);
    packets.push(packet);
  }
  return packets;
}

/** The checksum of TCP and UDP, which covers a pseudo-header too. */
export function transportChecksum({ source, destination, protocol, payload }: Datagram): number {
  const addresses = (source >>> 16) + (source & 0xffff) + (destination >>> 16) + (destination & 0xffff);
  return internetChecksum(payload, addresses + protocol + payload.length);
}

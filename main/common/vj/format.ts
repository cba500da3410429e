// Van Jacobson's compression of TCP/IP headers (RFC 1144): what its two halves share.

export type VjPacketType = 'ip' | 'uncompressed' | 'compressed';

export const DEFAULT_SLOTS = 16;

/** The first byte of a compressed packet (section 3.2.2). */
export const CHANGE = { URGENT: 0x01, WINDOW: 0x02, ACK: 0x04, SEQUENCE: 0x08, PUSH: 0x10, ID: 0x20, SLOT: 0x40 };
export const TCP_CHANGES = CHANGE.URGENT | CHANGE.WINDOW | CHANGE.ACK | CHANGE.SEQUENCE;
/** The fields that may follow the checksum, in their order. */
export const DELTA_FIELDS = [CHANGE.URGENT, CHANGE.WINDOW, CHANGE.ACK, CHANGE.SEQUENCE, CHANGE.ID];

/** Two unlikely sets of changes stand for the two commonest: echoed typing, and data one way. */
export const ECHOED_DATA = CHANGE.SEQUENCE | CHANGE.WINDOW | CHANGE.URGENT;
export const ONE_WAY_DATA = TCP_CHANGES;

/** Offsets within the IP header, and within the TCP header. */
export const IP = { LENGTH: 2, ID: 4, FRAGMENT: 6, PROTOCOL: 9, CHECKSUM: 10, ADDRESSES: 12, OPTIONS: 20 };
export const TCP = { SEQUENCE: 4, ACK: 8, OFFSET: 12, FLAGS: 13, WINDOW: 14, CHECKSUM: 16, URGENT: 18, OPTIONS: 20 };

/** The two headers of one packet. `ip` and `tcp` are views of `bytes`. */
export interface Headers {
  bytes: Buffer;
  ip: Buffer;
  tcp: Buffer;
}

/** A copy of the packet's headers, or null unless it is IPv4 and long enough to hold both. */
export function copyHeaders(packet: Uint8Array): Headers | null {
  const first = packet[0] ?? 0;
  const ipSize = (first & 0x0f) * 4;
  const tcpSize = ((packet[ipSize + TCP.OFFSET] ?? 0) >> 4) * 4;
  if (first >> 4 !== 4 || ipSize < IP.OPTIONS || tcpSize < TCP.OPTIONS || ipSize + tcpSize > packet.length) return null;
  const bytes = Buffer.from(packet.subarray(0, ipSize + tcpSize));
  return { bytes, ip: bytes.subarray(0, ipSize), tcp: bytes.subarray(ipSize) };
}

export function dataSize({ bytes, ip }: Headers): number {
  return ip.readUInt16BE(IP.LENGTH) - bytes.length;
}

import { printable } from '../../../shared/text.ts';

export const CODE = {
  CONFIGURE_REQUEST: 1,
  CONFIGURE_ACK: 2,
  CONFIGURE_NAK: 3,
  CONFIGURE_REJECT: 4,
  TERMINATE_REQUEST: 5,
  TERMINATE_ACK: 6,
  CODE_REJECT: 7,
  PROTOCOL_REJECT: 8,
  ECHO_REQUEST: 9,
  ECHO_REPLY: 10,
  DISCARD_REQUEST: 11,
  IDENTIFICATION: 12,
  TIME_REMAINING: 13,
} as const;

export const PACKET_HEADER_BYTES = 4;
export const NO_BYTES: Buffer = Buffer.alloc(0);

/** The layout that the control and login protocols share (RFC 1661 5). */
export interface Packet {
  code: number;
  id: number;
  data: Buffer;
}

export interface Option {
  type: number;
  value: Buffer;
}

/** Null if the length is wrong. Bytes past the length are padding. */
export function decodePacket(bytes: Buffer): Packet | null {
  if (bytes.length < PACKET_HEADER_BYTES) return null;
  const length = bytes.readUInt16BE(2);
  if (length < PACKET_HEADER_BYTES || length > bytes.length) return null;
  return { code: bytes[0]!, id: bytes[1]!, data: bytes.subarray(PACKET_HEADER_BYTES, length) };
}

export function encodePacket({ code, id, data }: Packet): Buffer {
  return Buffer.concat([Buffer.of(code, id), uint16(PACKET_HEADER_BYTES + data.length), data]);
}

/** Null if any length is wrong. */
export function decodeOptions(bytes: Buffer): Option[] | null {
  const options: Option[] = [];
  for (let at = 0; at < bytes.length;) {
    const length = bytes[at + 1] ?? 0;
    if (length < 2 || at + length > bytes.length) return null;
    options.push({ type: bytes[at]!, value: bytes.subarray(at + 2, at + length) });
    at += length;
  }
  return options;
}

export function encodeOptions(options: readonly Option[]): Buffer {
  return Buffer.concat(options.flatMap(({ type, value }) => [Buffer.of(type, value.length + 2), value]));
}

export function uint16(value: number): Buffer {
  return Buffer.of(value >>> 8, value);
}

export function uint32(value: number): Buffer {
  return Buffer.of(value >>> 24, value >>> 16, value >>> 8, value);
}

/** A sentence of ours, followed by the peer's own words if it sent any. */
export function quotingPeer(sentence: string, said: Buffer): string {
  const text = said.toString().replaceAll('\0', '').trim();
  return text ? `${sentence} It said: “${printable(text, 200)}”` : sentence;
}

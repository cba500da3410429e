import { uint32 } from '../control/packet.ts';

/** The long sequence number format (RFC 1990 3). */
export const FRAGMENT_HEADER_BYTES = 4;
const SEQUENCE_MASK = 0xffffff;
const BEGINS = 0x80000000;
const ENDS = 0x40000000;

export interface Fragment {
  sequence: number;
  begins: boolean;
  ends: boolean;
  data: Buffer;
}

export function encodeFragment({ sequence, begins, ends, data }: Fragment): Buffer {
  return Buffer.concat([uint32((begins ? BEGINS : 0) | (ends ? ENDS : 0) | (sequence & SEQUENCE_MASK)), data]);
}

export function decodeFragment(bytes: Buffer): Fragment | null {
  if (bytes.length < FRAGMENT_HEADER_BYTES) return null;
  const header = bytes.readUInt32BE();
  return {
    sequence: header & SEQUENCE_MASK,
    begins: (header & BEGINS) !== 0,
    ends: (header & ENDS) !== 0,
    data: bytes.subarray(FRAGMENT_HEADER_BYTES),
  };
}

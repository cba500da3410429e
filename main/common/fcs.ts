// The 16-bit frame check sequence of RFC 1662, appendix C.2.

/** What is left after an undamaged frame and its own FCS. */
export const GOOD_FCS = 0xf0b8;

const INITIAL_FCS = 0xffff;
const REVERSED_POLYNOMIAL = 0x8408;
const STRIDE = 8;

/** Row n holds what a byte adds to the FCS when n more bytes follow it. */
const TABLE = Uint16Array.from({ length: STRIDE * 256 }, (_, index) => {
  let value = index & 0xff;
  for (let bits = 8 * (1 + (index >> 8)); bits > 0; bits--) {
    value = value & 1 ? (value >>> 1) ^ REVERSED_POLYNOMIAL : value >>> 1;
  }
  return value;
});

/** Eight bytes a step, since a byte a step has each look-up wait for the one before. */
export function fcs16(bytes: Uint8Array, size = bytes.length): number {
  let fcs = INITIAL_FCS;
  let at = 0;
  for (; at + STRIDE <= size; at += STRIDE) {
    fcs =
      TABLE[0x700 | (bytes[at]! ^ (fcs & 0xff))]! ^
      TABLE[0x600 | (bytes[at + 1]! ^ (fcs >>> 8))]! ^
      TABLE[0x500 | bytes[at + 2]!]! ^
      TABLE[0x400 | bytes[at + 3]!]! ^
      TABLE[0x300 | bytes[at + 4]!]! ^
      TABLE[0x200 | bytes[at + 5]!]! ^
      TABLE[0x100 | bytes[at + 6]!]! ^
      TABLE[bytes[at + 7]!]!;
  }
  for (; at < size; at++) fcs = (fcs >>> 8) ^ TABLE[(fcs ^ bytes[at]!) & 0xff]!;
  return fcs;
}

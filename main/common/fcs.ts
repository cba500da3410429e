// The 16-bit frame check sequence of RFC 1662, appendix C.2.

const INITIAL_FCS = 0xffff;
/** What is left after an undamaged frame and its own FCS. */
export const GOOD_FCS = 0xf0b8;

const REVERSED_POLYNOMIAL = 0x8408;

const TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? (value >>> 1) ^ REVERSED_POLYNOMIAL : value >>> 1;
  return value;
});

export function fcs16(bytes: Uint8Array): number {
  let fcs = INITIAL_FCS;
  for (let at = 0; at < bytes.length; at++) fcs = (fcs >>> 8) ^ TABLE[(fcs ^ bytes[at]!) & 0xff]!;
  return fcs;
}

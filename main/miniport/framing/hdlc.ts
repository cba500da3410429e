// PPP in HDLC-like framing on an asynchronous line (RFC 1662).
import { WAN_ERROR } from '../../ndis/contract/wan-constants.ts';
import { TOO_LONG, type Decoding, type Loss } from './deframer.ts';
import { fcs16, GOOD_FCS } from './fcs.ts';

export const ESCAPE_ALL_CONTROLS = 0xffffffff;

const FLAG = 0x7e;
const ESCAPE = 0x7d;
const ESCAPE_BIT = 0x20;
const FCS_SIZE = 2;
/** Section 4.3. */
const MIN_FRAME_SIZE = 4;
const XON_XOFF = (1 << 0x11) | (1 << 0x13);
const LCP_OPENING = Buffer.of(FLAG, 0xff, ESCAPE, 0x03 ^ ESCAPE_BIT, 0xc0, 0x21);

const BAD_FCS: Loss = { errors: WAN_ERROR.CRC, reason: 'bad FCS' };
const ABORTED: Loss = { errors: WAN_ERROR.FRAMING, reason: 'frame aborted' };
const TOO_SHORT: Loss = { errors: WAN_ERROR.ALIGNMENT, reason: 'frame too short' };

export function encodeHdlc(frame: Uint8Array, accm: number): Buffer {
  const map = isLinkNegotiation(frame) ? ESCAPE_ALL_CONTROLS : accm;
  const fcs = ~fcs16(frame);
  const line = Buffer.allocUnsafe(2 * (frame.length + FCS_SIZE) + 2);
  let size = 0;
  line[size++] = FLAG;
  for (let at = 0; at < frame.length; at++) size = put(line, size, frame[at]!, map);
  size = put(line, size, fcs & 0xff, map);
  size = put(line, size, (fcs >>> 8) & 0xff, map);
  line[size++] = FLAG;
  return line.subarray(0, size);
}

function put(line: Buffer, at: number, byte: number, accm: number): number {
  if (byte === FLAG || byte === ESCAPE || isMapped(byte, accm)) {
    line[at] = ESCAPE;
    line[at + 1] = byte ^ ESCAPE_BIT;
    return at + 2;
  }
  line[at] = byte;
  return at + 1;
}

function isMapped(byte: number, accm: number): boolean {
  return byte < 0x20 && ((accm >>> byte) & 1) === 1;
}

/** LCP codes 1 to 7 are always sent as if no option had been agreed (RFC 1661, section 5). */
function isLinkNegotiation(frame: Uint8Array): boolean {
  return frame[0] === 0xff && frame[2] === 0xc0 && frame[3] === 0x21 && frame[4]! >= 1 && frame[4]! <= 7;
}

export function hdlcDecoding(maxFrameSize: number, accm: number): Decoding {
  // Section 7.1 has mapped controls removed as the line's own insertions. Some peers send them as data instead, so a
  // frame that fails is tried again with only XON and XOFF removed, and with nothing removed.
  const fallbacks = [...new Set([accm & XON_XOFF, 0])].filter((map) => map !== accm);
  return {
    delimiter: FLAG,
    maxRawSize: 2 * (maxFrameSize + FCS_SIZE),
    decode(raw) {
      const result = decodeWith(raw, accm, maxFrameSize);
      if (result !== BAD_FCS && result !== TOO_SHORT) return result;
      for (const map of fallbacks) {
        const retried = decodeWith(raw, map, maxFrameSize);
        if (Buffer.isBuffer(retried)) return retried;
      }
      return result;
    },
  };
}

function decodeWith(raw: Buffer, accm: number, maxFrameSize: number): Buffer | Loss | null {
  const frame = Buffer.allocUnsafe(raw.length);
  let size = 0;
  let flip = 0;
  for (let at = 0; at < raw.length; at++) {
    const byte = raw[at]!;
    if (isMapped(byte, accm)) continue;
    if (byte === ESCAPE && flip === 0) {
      flip = ESCAPE_BIT;
    } else {
      frame[size++] = byte ^ flip;
      flip = 0;
    }
  }
  if (flip !== 0) return ABORTED;
  if (size === 0) return null;
  if (size < MIN_FRAME_SIZE) return TOO_SHORT;
  if (size - FCS_SIZE > maxFrameSize) return TOO_LONG;
  return fcs16(frame.subarray(0, size)) === GOOD_FCS ? frame.subarray(0, size - FCS_SIZE) : BAD_FCS;
}

/** One run of other bytes in 65,536 has a good FCS, so that alone does not show that a stream is PPP. */
export function provesPpp(frame: Buffer): boolean {
  return frame[0] === 0xff && frame[1] === 0x03;
}

/** The last LCP frame among bytes that were not taken as PPP, or as much of it as there is. */
export function lastLcpFrameIn(bytes: Buffer): Buffer | null {
  const start = bytes.lastIndexOf(LCP_OPENING);
  if (start < 0) return null;
  const end = bytes.indexOf(FLAG, start + 1);
  return bytes.subarray(start, end < 0 ? undefined : end + 1);
}

import type { TraceDirection } from '../../../shared/trace.ts';
import { CODE, decodeOptions, decodePacket, PACKET_HEADER_BYTES } from '../../ppp/control/packet.ts';
import { decodeFrame } from '../../ppp/frame.ts';
import {
  decodeFragment,
  type Fragment,
  isControlProtocol,
  isDataProtocol,
  isLoginProtocol,
  LCP_OPTION,
  PPP,
} from '../protocols.ts';
import { headerBytes, slipProtocol } from './headers.ts';
import { blankLogin } from './logins.ts';

const MAX_NESTING = 4;
/** A packet's header, and a magic number or the header of the packet that it rejects. */
const TWO_HEADERS = 2 * PACKET_HEADER_BYTES;

/**
 * A frame without its logins. What cannot be blanked in place is cut off, as a snap length would, which a reader
 * of captures does not take for damage.
 */
export interface SafeFrame {
  bytes: Buffer;
  /** Counts what was cut off. */
  length: number;
  /** How many of the bytes come before any user's data. */
  headers: number;
  /** Whether it is a user's packet, or the start of one. */
  isData: boolean;
  /** One that does not begin a packet may continue a login: beyond `headers` it is only as safe as its predecessor. */
  fragment?: Fragment;
  shortSequence?: boolean;
}

const whole = (bytes: Buffer): SafeFrame => ({ bytes, length: bytes.length, headers: bytes.length, isData: false });
const data = (bytes: Buffer, headers: number): SafeFrame => ({
  bytes,
  length: bytes.length,
  headers: Math.min(headers, bytes.length),
  isData: true,
});
const cut = (bytes: Buffer, size: number): SafeFrame => ({ ...whole(bytes.subarray(0, size)), length: bytes.length });

/** Puts a frame's first `size` bytes back in front of the safe form of the rest. */
function wrap(frame: Buffer, size: number, inner: SafeFrame): SafeFrame {
  const bytes = inner.isData ? frame : Buffer.concat([frame.subarray(0, size), inner.bytes]);
  return { bytes, length: size + inner.length, headers: size + inner.headers, isData: inner.isData };
}

export class FrameRedactor {
  /** Which way multilink headers are short. Whoever acknowledges that option is the one to use it. */
  readonly #shortSequence = { sent: false, received: false };

  redact(framing: 'ppp' | 'slip', direction: TraceDirection | null, bytes: Buffer): SafeFrame {
    if (framing === 'slip') return data(bytes, headerBytes(slipProtocol(bytes), bytes));
    return this.#frame(bytes, direction ?? 'received', 0);
  }

  #frame(bytes: Buffer, direction: TraceDirection, depth: number): SafeFrame {
    const frame = depth < MAX_NESTING ? decodeFrame(bytes) : null;
    if (!frame) return cut(bytes, 2);
    const { protocol, data: body } = frame;
    const start = bytes.length - body.length;
    if (protocol === PPP.Multilink) return this.#fragment(bytes, start, direction, depth);
    if (isDataProtocol(protocol)) return data(bytes, start + headerBytes(protocol, body));
    if (isControlProtocol(protocol)) return this.#control(bytes, start, protocol, direction, depth);
    if (protocol === PPP.LQR || protocol === PPP.CBCP) return whole(bytes);
    const blanked = isLoginProtocol(protocol) ? blankLogin(protocol, body) : null;
    return blanked ? wrap(bytes, start, whole(blanked)) : cut(bytes, start + PACKET_HEADER_BYTES);
  }

  #control(bytes: Buffer, start: number, protocol: number, direction: TraceDirection, depth: number): SafeFrame {
    const code = bytes[start];
    if (code === CODE.CODE_REJECT) return cut(bytes, start + TWO_HEADERS);
    const packet = decodePacket(bytes.subarray(start));
    if (code === CODE.PROTOCOL_REJECT) {
      if (!packet) return cut(bytes, start + PACKET_HEADER_BYTES + 2);
      const inner = this.#frame(packet.data, direction, depth + 1);
      const safe = wrap(bytes, start + PACKET_HEADER_BYTES, inner);
      if (!inner.isData) safe.bytes.writeUInt16BE((PACKET_HEADER_BYTES + inner.length) & 0xffff, start + 2);
      return safe;
    }
    if (protocol !== PPP.LCP) return whole(bytes);
    if (code === CODE.CONFIGURE_ACK && packet && depth === 0) {
      const options = decodeOptions(packet.data) ?? [];
      this.#shortSequence[direction] = options.some(({ type }) => type === LCP_OPTION.SHORT_SEQUENCE);
    }
    const hasFiller = code === CODE.ECHO_REQUEST || code === CODE.ECHO_REPLY || code === CODE.DISCARD_REQUEST;
    return hasFiller ? data(bytes, start + TWO_HEADERS) : whole(bytes);
  }

  #fragment(bytes: Buffer, start: number, direction: TraceDirection, depth: number): SafeFrame {
    const shortSequence = this.#shortSequence[direction];
    const fragment = decodeFragment(bytes.subarray(start), shortSequence);
    if (!fragment) return cut(bytes, start);
    const size = bytes.length - fragment.data.length;
    if (!fragment.begins) {
      return depth > 0 ? cut(bytes, size) : { ...data(bytes, size), fragment, shortSequence };
    }
    const inner = this.#frame(fragment.data, direction, depth + 1);
    const isSplitControl = !fragment.ends && !inner.isData;
    return { ...(isSplitControl ? cut(bytes, size + 2) : wrap(bytes, size, inner)), fragment, shortSequence };
  }
}

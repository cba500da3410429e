import { PACKET_HEADER_BYTES } from '../../ppp/control/packet.ts';
import { decodeFrame } from '../../ppp/frame.ts';
import { decodeFragment, isControlProtocol, isDataProtocol, isLoginProtocol, PPP, protocolName } from '../protocols.ts';
import { slipProtocol } from '../redaction/headers.ts';
import { describeControl, describeLogin } from './control.ts';
import type { Description } from './description.ts';
import { describeCompressedTcp, describeIp } from './ip.ts';

interface FrameDescription extends Description {
  isData: boolean;
}

/** `length` is the frame's own; `bytes` may be only its start. */
export function describeSlip(bytes: Buffer, length: number): FrameDescription {
  return { ...describePacket(slipProtocol(bytes), bytes, length), isData: true };
}

export function describePpp(bytes: Buffer, length: number, shortSequence: boolean): FrameDescription {
  const frame = decodeFrame(bytes);
  if (!frame && length > bytes.length) {
    return { summary: `Frame of ${length} bytes, not captured in full`, detail: [], isData: true };
  }
  if (!frame) return { summary: `Frame of ${length} bytes with no protocol`, detail: [], problem: true, isData: false };
  const { protocol, data } = frame;
  const dataLength = length - (bytes.length - data.length);
  const description =
    protocol === PPP.Multilink
      ? describeFragment(data, dataLength, shortSequence)
      : describePacket(protocol, data, dataLength);
  return { isData: isDataProtocol(protocol), ...description };
}

function describeFragment(bytes: Buffer, length: number, shortSequence: boolean): FrameDescription {
  const fragment = decodeFragment(bytes, shortSequence);
  if (!fragment) return { summary: 'Multilink, header incomplete', detail: [], isData: true };
  const { begins, ends, sequence, data } = fragment;
  const size = length - (bytes.length - data.length);
  const part = begins ? (ends ? 'whole' : 'first part') : ends ? 'last part' : 'middle part';
  const start = `Multilink #${sequence}, ${part}`;
  const inner = begins ? decodeFrame(data) : null;
  if (!inner) return { summary: `${start}, ${size} bytes`, detail: [], isData: true };
  const isData = isDataProtocol(inner.protocol);
  if (!ends && !isData) return { summary: `${start}: ${protocolName(inner.protocol)}`, detail: [], isData };
  const packet = describePacket(inner.protocol, inner.data, size - (data.length - inner.data.length));
  return { ...packet, summary: `${start}: ${packet.summary}`, isData };
}

function describePacket(protocol: number, data: Buffer, length: number): Description {
  const name = protocolName(protocol);
  if (protocol === PPP.IPv4 || protocol === PPP.IPv6 || protocol === PPP['VJ-uncompressed'])
    return describeIp(protocol, data);
  if (protocol === PPP.VJ) return describeCompressedTcp(data, length);
  if (protocol === PPP.Compressed) return { summary: `Compressed or encrypted data, ${length} bytes`, detail: [] };
  if (!isControlProtocol(protocol) && !isLoginProtocol(protocol))
    return { summary: `${name}, ${length} bytes`, detail: [] };

  const declared = data.length >= PACKET_HEADER_BYTES ? data.readUInt16BE(2) : null;
  if (declared === null && length >= PACKET_HEADER_BYTES) return { summary: `${name}, header incomplete`, detail: [] };
  if (declared === null || declared < PACKET_HEADER_BYTES || declared > length) {
    return { summary: `${name}, malformed: its length does not fit its ${length} bytes`, detail: [], problem: true };
  }
  const packet = { code: data[0]!, id: data[1]!, data: data.subarray(PACKET_HEADER_BYTES, declared) };
  return isLoginProtocol(protocol)
    ? describeLogin(protocol, packet)
    : describeControl(protocol, packet, declared <= data.length);
}

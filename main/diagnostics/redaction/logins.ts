import { decodePacket, encodePacket, PACKET_HEADER_BYTES } from '../../ppp/control/packet.ts';
import { PPP } from '../protocols.ts';
import { HIDDEN } from './secrets.ts';

const EAP_MD5 = 4;
/** Identity, Notification and Nak. */
const LAST_HARMLESS_EAP_TYPE = 3;

/** A login packet with nothing left in it to crack. Null where its layout is not known, so no part can be trusted. */
export function blankLogin(protocol: number, bytes: Buffer): Buffer | null {
  const packet = decodePacket(bytes);
  if (!packet) return null;
  const blank =
    protocol === PPP.PAP ? blankPap : protocol === PPP.CHAP ? blankChap : protocol === PPP.EAP ? blankEap : null;
  const data = blank?.(packet.code, packet.data);
  return data && data.length + PACKET_HEADER_BYTES <= 0xffff ? encodePacket({ ...packet, data }) : null;
}

/** The stand-in has one length for every password. */
function blankPap(code: number, data: Buffer): Buffer | null {
  if (code === 2 || code === 3) return data;
  const nameEnd = 1 + (data[0] ?? 0);
  if (code !== 1 || nameEnd + 1 + (data[nameEnd] ?? 0) !== data.length) return null;
  return Buffer.concat([data.subarray(0, nameEnd), Buffer.of(HIDDEN.length), Buffer.from(HIDDEN)]);
}

/** Challenges go too: with MS-CHAP, one challenge and one encrypted packet are enough to test guesses. */
function blankChap(code: number, data: Buffer): Buffer | null {
  if (code === 1 || code === 2) return blankValue(data, 0);
  if (code !== 3 && code !== 4) return null;
  const zeroed = (_: string, name: string, digits: string): string => name + '0'.repeat(digits.length);
  return Buffer.from(data.toString('latin1').replace(/([SC]=)([\dA-F]{8,})/gi, zeroed), 'latin1');
}

function blankEap(code: number, data: Buffer): Buffer | null {
  const type = data[0];
  if (type === undefined) return data;
  if (code !== 1 && code !== 2) return null;
  if (type === EAP_MD5) return blankValue(data, 1);
  return type <= LAST_HARMLESS_EAP_TYPE ? data : null;
}

/** Zeroes a value that follows its size, and keeps the name after it. */
function blankValue(data: Buffer, sizeAt: number): Buffer | null {
  const size = data[sizeAt];
  if (!size || sizeAt + 1 + size > data.length) return null;
  return Buffer.from(data).fill(0, sizeAt + 1, sizeAt + 1 + size);
}

import { isSubset, isUlong, union } from '../ndis/contract/flags.ts';
import { NdisError } from '../ndis/contract/status.ts';
import { FRAMING } from '../ndis/contract/wan-constants.ts';
import type { LinkInfo } from '../ndis/contract/wan-structures.ts';
import { ESCAPE_ALL_CONTROLS } from './framing/hdlc.ts';

export const MAX_FRAME_SIZE = 16_384;
/** What a frame may have beyond the link's size: the PPP header, and those of compression and multilink. */
export const FRAME_SLACK = 32;

export type Framing = 'ppp' | 'slip' | 'passThrough';

/** The bit that chooses each framing, and those that may go with it. */
const FAMILIES: [framing: Framing, bit: number, options: number][] = [
  [
    'ppp',
    FRAMING.PPP_FRAMING,
    FRAMING.PPP_COMPRESS_ADDRESS_CONTROL | FRAMING.PPP_COMPRESS_PROTOCOL_FIELD | FRAMING.PPP_ACCM_SUPPORTED,
  ],
  ['slip', FRAMING.SLIP_FRAMING, FRAMING.SLIP_VJ_COMPRESSION | FRAMING.SLIP_VJ_AUTODETECT],
  ['passThrough', FRAMING.PASS_THROUGH_MODE, 0],
];

export const OFFERED_FRAMING_BITS = union(FAMILIES.map(([, bit, options]) => bit | options));

/** Null for 0, which asks for detection. */
export function framingOf(bits: number): Framing | null {
  if (bits === 0) return null;
  const family = FAMILIES.find(([, bit, options]) => bits & bit && isSubset(bits, bit | options));
  return family?.[0] ?? refuse('that framing is not offered');
}

export const INITIAL_LINK_INFO: LinkInfo = {
  maxSendFrameSize: MAX_FRAME_SIZE,
  maxRecvFrameSize: MAX_FRAME_SIZE,
  headerPadding: 0,
  tailPadding: 0,
  sendFramingBits: FRAMING.PPP_FRAMING,
  recvFramingBits: FRAMING.PPP_FRAMING,
  sendCompressionBits: 0,
  recvCompressionBits: 0,
  sendAccm: ESCAPE_ALL_CONTROLS,
  recvAccm: ESCAPE_ALL_CONTROLS,
};

export function checkLinkInfo(info: LinkInfo): void {
  const isSize = (size: number): boolean => isUlong(size) && size <= MAX_FRAME_SIZE;
  const frameSizes = [info.maxSendFrameSize, info.maxRecvFrameSize];
  if (!frameSizes.every((size) => isSize(size) && size > 0)) refuse(`a frame holds 1 to ${MAX_FRAME_SIZE} bytes`);
  if (![info.headerPadding, info.tailPadding].every(isSize)) refuse('the padding is out of range');
  if (![info.sendAccm, info.recvAccm].every(isUlong)) refuse('an ACCM is an unsigned 32-bit number');
  const framings = new Set([info.sendFramingBits, info.recvFramingBits].map(framingOf));
  const oneIsDetected = framings.has(null) && !framings.has('passThrough');
  if (framings.size > 1 && !oneIsDetected) refuse('the two directions have different framing');
}

function refuse(reason: string): never {
  throw new NdisError('INVALID_DATA', `The link cannot be set up that way: ${reason}.`);
}

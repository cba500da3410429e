import { isSubset, isUlong, union } from '../ndis/contract/flags.ts';
import { NdisError } from '../ndis/contract/status.ts';
import { FRAMING } from '../ndis/contract/wan-constants.ts';
import type { LinkInfo } from '../ndis/contract/wan-structures.ts';
import { ESCAPE_ALL_CONTROLS } from './framing/hdlc.ts';

export const MAX_FRAME_SIZE = 16_384;
/** What a frame may have beyond the link's size: the PPP header, and those of compression and multilink. */
export const FRAME_SLACK = 32;

export const FRAMING_BITS = union([
  FRAMING.PPP_FRAMING,
  FRAMING.PPP_COMPRESS_ADDRESS_CONTROL,
  FRAMING.PPP_COMPRESS_PROTOCOL_FIELD,
  FRAMING.PPP_ACCM_SUPPORTED,
]);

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
  if (![info.sendFramingBits, info.recvFramingBits].every((bits) => isSubset(bits, FRAMING_BITS))) {
    refuse('that framing is not offered');
  }
}

function refuse(reason: string): never {
  throw new NdisError('INVALID_DATA', `The link cannot be set up that way: ${reason}.`);
}

import type { Bearer, CallSetup, DeviceCapabilities, Media } from '../devices/device.ts';
import { union } from '../ndis/contract/flags.ts';
import { NdisError } from '../ndis/contract/status.ts';
import { LINEBEARERMODE, LINECALLPARAMFLAGS, LINEMEDIAMODE } from '../ndis/contract/tapi-constants.ts';
import type { LineCallParams } from '../ndis/contract/tapi-structures.ts';

export const BEARER_MODES: Record<Bearer, number> = { voice: LINEBEARERMODE.VOICE, data: LINEBEARERMODE.DATA };

export const MEDIA_MODES: Record<Media, number> = {
  dataModem: LINEMEDIAMODE.DATAMODEM,
  digitalData: LINEMEDIAMODE.DIGITALDATA,
  fax: LINEMEDIAMODE.G3FAX,
  voice: LINEMEDIAMODE.INTERACTIVEVOICE,
};

export function mediaModesOf({ media }: DeviceCapabilities): number {
  return union(media.map((name) => MEDIA_MODES[name]));
}

/** Checks LINE_CALL_PARAMS against what the device can do, and fills in its defaults. */
export function callSetupFor(params: LineCallParams, capabilities: DeviceCapabilities): CallSetup {
  const bearer = capabilities.bearers.find((name) => !params.bearerMode || BEARER_MODES[name] === params.bearerMode);
  if (!bearer) throw new NdisError('TAPI_BEARERMODEUNAVAIL');
  const media = capabilities.media.find((name) => !params.mediaMode || MEDIA_MODES[name] === params.mediaMode);
  if (!media) throw new NdisError('TAPI_INVALMEDIAMODE');
  const minRate = Math.max(params.minRate ?? 0, capabilities.minRate);
  const maxRate = Math.min(params.maxRate || Infinity, capabilities.maxRate);
  if (minRate > maxRate) throw new NdisError('TAPI_RATEUNAVAIL');
  const addressId = params.addressId ?? 0;
  if (capabilities.addresses[addressId] === undefined) throw new NdisError('TAPI_INVALADDRESSID');
  const blockCallerId = Boolean((params.callParamFlags ?? 0) & LINECALLPARAMFLAGS.BLOCKID);
  return { addressId, bearer, media, minRate, maxRate, blockCallerId, timing: null, userUserInfo: null };
}

import { union } from '../ndis/contract/flags.ts';
import { EXT_VERSION } from '../ndis/contract/requests.ts';
import { NdisError } from '../ndis/contract/status.ts';
import {
  LINEADDRCAPFLAGS,
  LINEADDRESSMODE,
  LINEADDRESSSHARING,
  LINEADDRESSSTATE,
  LINEBUSYMODE,
  LINECALLINFOSTATE,
  LINECALLPARTYID,
  LINECALLSTATE,
  LINEDEVCAPFLAGS,
  LINEDEVSTATE,
  LINEDIALTONEMODE,
} from '../ndis/contract/tapi-constants.ts';
import type { LineAddressCaps, LineDevCaps } from '../ndis/contract/tapi-structures.ts';
import { DISCONNECT_MODES } from './call-ending.ts';
import { featuresOf } from './call-features.ts';
import { BEARER_MODES, checkAddressId, mediaModesOf } from './call-setup.ts';
import { DEFAULT_DIAL_PARAMS, MAX_DIAL_PARAMS, MIN_DIAL_PARAMS } from './dial-params.ts';
import type { Line } from './line.ts';

const WAIT_FLAGS = { W: LINEDEVCAPFLAGS.DIALDIALTONE, '@': LINEDEVCAPFLAGS.DIALQUIET, $: LINEDEVCAPFLAGS.DIALBILLING };

export function devCapsOf(line: Line): LineDevCaps {
  const { settings } = line.config.refresh();
  const capabilities = line.device.capabilities();
  return {
    providerInfo: [settings.kind, 'Offhook'],
    lineName: settings.name,
    addressModes: union(Object.values(LINEADDRESSMODE)),
    numAddresses: capabilities.addresses.length,
    bearerModes: union(capabilities.bearers.map((bearer) => BEARER_MODES[bearer])),
    maxRate: capabilities.maxRate,
    mediaModes: mediaModesOf(capabilities),
    devCapFlags: union([
      LINEDEVCAPFLAGS.CLOSEDROP,
      capabilities.bondsChannels ? LINEDEVCAPFLAGS.MULTIPLEADDR : 0,
      ...capabilities.dialWaits.map((wait) => WAIT_FLAGS[wait]),
    ]),
    maxNumActiveCalls: capabilities.channels,
    ringModes: 1,
    lineStates: union(Object.values(LINEDEVSTATE)),
    maxUserUserInfoSize: capabilities.maxUserUserInfo,
    minDialParams: { ...MIN_DIAL_PARAMS },
    maxDialParams: { ...MAX_DIAL_PARAMS },
    defaultDialParams: { ...DEFAULT_DIAL_PARAMS },
    hotLine: capabilities.hotLine,
  };
}

export function addressCapsOf(line: Line, addressId: number): LineAddressCaps {
  const capabilities = line.capabilities();
  const { addresses, channels, hotLine, partialDial, blocksCallerId, reportsCallerId, securesCalls } = capabilities;
  const noUserUserInfo = capabilities.maxUserUserInfo === 0 ? LINECALLINFOSTATE.USERUSERINFO : 0;
  return {
    lineDeviceId: line.deviceId,
    address: addresses[checkAddressId(addressId, capabilities)]!,
    addressSharing: LINEADDRESSSHARING.PRIVATE,
    addressStates: union(Object.values(LINEADDRESSSTATE)),
    callInfoStates: union(Object.values(LINECALLINFOSTATE)) & ~noUserUserInfo,
    callerIdFlags: reportsCallerId ? union(Object.values(LINECALLPARTYID)) : LINECALLPARTYID.UNAVAIL,
    callStates: union(Object.values(LINECALLSTATE)) & ~(partialDial ? 0 : LINECALLSTATE.DIALTONE),
    dialToneModes: partialDial ? LINEDIALTONEMODE.UNAVAIL : 0,
    busyModes: LINEBUSYMODE.UNAVAIL,
    disconnectModes: DISCONNECT_MODES,
    maxNumActiveCalls: channels,
    addrCapFlags: union([
      hotLine ? 0 : LINEADDRCAPFLAGS.DIALED,
      partialDial ? LINEADDRCAPFLAGS.PARTIALDIAL : 0,
      blocksCallerId ? LINEADDRCAPFLAGS.BLOCKIDOVERRIDE : 0,
      securesCalls ? LINEADDRCAPFLAGS.SECURE : 0,
    ]),
    callFeatures: featuresOf(capabilities),
  };
}

/** 0 stands for no extensions. */
export function checkExtVersion(extVersion: number): void {
  if (extVersion !== 0 && extVersion !== EXT_VERSION) throw new NdisError('TAPI_INCOMPATIBLEEXTVERSION');
}

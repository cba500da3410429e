import type { DeviceCapabilities } from '../devices/device.ts';
import { LINECALLFEATURE, type CallStateName } from '../ndis/contract/tapi-constants.ts';

const { ACCEPT, ANSWER, DIAL, DROP, SECURECALL, SENDUSERUSER, SETCALLPARAMS } = LINECALLFEATURE;
const WHILE_LIVE = DROP | SECURECALL | SETCALLPARAMS;

/** The requests that are valid in each state. */
export const FEATURES_BY_STATE: Record<CallStateName, number> = {
  OFFERING: WHILE_LIVE | SENDUSERUSER | ANSWER | ACCEPT,
  ACCEPTED: WHILE_LIVE | SENDUSERUSER | ANSWER,
  DIALTONE: WHILE_LIVE | DIAL,
  DIALING: WHILE_LIVE | DIAL,
  PROCEEDING: WHILE_LIVE,
  RINGBACK: WHILE_LIVE | SENDUSERUSER,
  CONNECTED: WHILE_LIVE | SENDUSERUSER,
  BUSY: WHILE_LIVE,
  DISCONNECTED: DROP | SECURECALL,
  IDLE: 0,
};

/** The requests that a device can ever carry out. */
export function featuresOf({ partialDial, securesCalls, maxUserUserInfo }: DeviceCapabilities): number {
  const optional = (partialDial ? DIAL : 0) | (securesCalls ? SECURECALL : 0) | (maxUserUserInfo ? SENDUSERUSER : 0);
  return ACCEPT | ANSWER | DROP | SETCALLPARAMS | optional;
}

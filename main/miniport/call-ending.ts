import { isFailure, type Failure, type RasErrorName } from '../../shared/ras-errors.ts';
import { union } from '../ndis/contract/flags.ts';
import { LINEBUSYMODE, LINEDISCONNECTMODE, type CallStateName } from '../ndis/contract/tapi-constants.ts';

const CAUSES: [mode: number, ...errors: RasErrorName[]][] = [
  [LINEDISCONNECTMODE.NORMAL, 'REMOTE_DISCONNECTION'],
  [LINEDISCONNECTMODE.UNKNOWN, 'DISCONNECTION'],
  [LINEDISCONNECTMODE.REJECT, 'CONNECTION_REJECT'],
  [LINEDISCONNECTMODE.BUSY, 'LINE_BUSY'],
  [LINEDISCONNECTMODE.NOANSWER, 'NO_ANSWER', 'NO_CARRIER'],
  [LINEDISCONNECTMODE.BADADDRESS, 'BAD_PHONE_NUMBER', 'PHONE_NUMBER_TOO_LONG'],
  [LINEDISCONNECTMODE.UNREACHABLE, 'BAD_ADDRESS_SPECIFIED'],
  [LINEDISCONNECTMODE.CONGESTION, 'CONGESTION'],
  [LINEDISCONNECTMODE.INCOMPATIBLE, 'INCOMPATIBLE', 'VOICE_ANSWER', 'UNSUPPORTED_BPS'],
  [LINEDISCONNECTMODE.NODIALTONE, 'NO_DIALTONE'],
  [LINEDISCONNECTMODE.TEMPFAILURE, 'TEMPFAILURE'],
  [LINEDISCONNECTMODE.BLOCKED, 'BLOCKED'],
];

export const DISCONNECT_MODES = union([LINEDISCONNECTMODE.UNAVAIL, ...CAUSES.map(([mode]) => mode)]);

/** The state and its mode for a call that a device has ended. Faults of the port or the modem have no mode of their own. */
export function endingFor(cause: Failure, wasDialing: boolean): [state: CallStateName, mode: number] {
  if (wasDialing && isFailure(cause, 'LINE_BUSY')) return ['BUSY', LINEBUSYMODE.UNAVAIL];
  const [mode] = CAUSES.find(([, ...errors]) => isFailure(cause, ...errors)) ?? [LINEDISCONNECTMODE.UNAVAIL];
  return ['DISCONNECTED', mode];
}

import { failure, RasError, type Failure, type RasErrorName } from '../../../shared/ras-errors.ts';

/** ndis.h and ndistapi.h, without the NDIS_STATUS_ prefix. */
export const NDIS_STATUS = {
  SUCCESS: 0,
  PENDING: 0x103,
  NOT_ACCEPTED: 0x00010003,
  WAN_LINE_UP: 0x40010008,
  WAN_LINE_DOWN: 0x40010009,
  WAN_FRAGMENT: 0x4001000a,
  TAPI_INDICATION: 0x40010080,
  FAILURE: 0xc0000001,
  INVALID_PACKET: 0xc001000f,
  INVALID_DATA: 0xc0010015,
  INVALID_OID: 0xc0010017,
  TAPI_ADDRESSBLOCKED: 0xc0012000,
  TAPI_BEARERMODEUNAVAIL: 0xc0012001,
  TAPI_CALLUNAVAIL: 0xc0012002,
  TAPI_DIALBILLING: 0xc0012003,
  TAPI_DIALDIALTONE: 0xc0012004,
  TAPI_DIALPROMPT: 0xc0012005,
  TAPI_DIALQUIET: 0xc0012006,
  TAPI_INCOMPATIBLEEXTVERSION: 0xc0012007,
  TAPI_INUSE: 0xc0012008,
  TAPI_INVALADDRESS: 0xc0012009,
  TAPI_INVALADDRESSID: 0xc001200a,
  TAPI_INVALADDRESSMODE: 0xc001200b,
  TAPI_INVALBEARERMODE: 0xc001200c,
  TAPI_INVALCALLHANDLE: 0xc001200d,
  TAPI_INVALCALLPARAMS: 0xc001200e,
  TAPI_INVALCALLSTATE: 0xc001200f,
  TAPI_INVALDEVICECLASS: 0xc0012010,
  TAPI_INVALLINEHANDLE: 0xc0012011,
  TAPI_INVALLINESTATE: 0xc0012012,
  TAPI_INVALMEDIAMODE: 0xc0012013,
  TAPI_INVALRATE: 0xc0012014,
  TAPI_NODRIVER: 0xc0012015,
  TAPI_OPERATIONUNAVAIL: 0xc0012016,
  TAPI_RATEUNAVAIL: 0xc0012017,
  TAPI_RESOURCEUNAVAIL: 0xc0012018,
  TAPI_USERUSERINFOTOOBIG: 0xc001201a,
  TAPI_ALLOCATED: 0xc001201b,
  TAPI_INVALADDRESSSTATE: 0xc001201c,
  TAPI_INVALPARAM: 0xc001201d,
  TAPI_NODEVICE: 0xc001201e,
} as const;

export type StatusName = keyof typeof NDIS_STATUS;
export type NdisStatus = (typeof NDIS_STATUS)[StatusName];

const USE_PAUSES = 'Put commas in its place: each is a pause.';
const END_OTHER_CALL = 'Hang up the other call, or use another device.';

/** What a refusal means to the user. A status that is not here is a fault in the caller. */
// prettier-ignore
const MEANINGS: Partial<Record<StatusName, [error: RasErrorName, message?: string, hint?: string]>> = {
  FAILURE: ['UNKNOWN'],
  TAPI_ADDRESSBLOCKED: ['BLOCKED'],
  TAPI_ALLOCATED: ['PORT_NOT_AVAILABLE'],
  TAPI_BEARERMODEUNAVAIL: ['PORT_NOT_CONFIGURED', 'The device cannot make this kind of call.'],
  TAPI_CALLUNAVAIL: ['PORT_NOT_AVAILABLE', 'The line has no free channel.', END_OTHER_CALL],
  TAPI_DIALBILLING: ['BAD_PHONE_NUMBER', 'The device cannot wait for a calling-card tone ($).', USE_PAUSES],
  TAPI_DIALDIALTONE: ['BAD_PHONE_NUMBER', 'The device cannot wait for a second dial tone (W).', USE_PAUSES],
  TAPI_DIALPROMPT: ['BAD_PHONE_NUMBER', 'The device cannot stop and ask (?) while it dials.', USE_PAUSES],
  TAPI_DIALQUIET: ['BAD_PHONE_NUMBER', 'The device cannot wait for silence (@).', USE_PAUSES],
  TAPI_INUSE: ['PORT_NOT_AVAILABLE', 'The device is busy with something else.', 'Wait for it to finish.'],
  TAPI_INVALADDRESS: ['BAD_PHONE_NUMBER'],
  TAPI_INVALCALLHANDLE: ['PORT_NOT_CONNECTED', 'The call is over.'],
  TAPI_INVALCALLSTATE: ['PORT_NOT_CONNECTED', 'The call is not in a state that allows this.'],
  TAPI_INVALLINEHANDLE: ['PORT_DISCONNECTED', 'The line has been closed.', 'Check that the device is still listed.'],
  TAPI_INVALLINESTATE: ['DEVICE_NOT_READY', 'The line is out of service.'],
  TAPI_INVALMEDIAMODE: ['PORT_NOT_CONFIGURED', 'The device cannot carry this kind of call.'],
  TAPI_INVALRATE: ['UNSUPPORTED_BPS'],
  TAPI_NODEVICE: ['DEVICE_DOES_NOT_EXIST'],
  TAPI_NODRIVER: ['DEVICE_DOES_NOT_EXIST'],
  TAPI_OPERATIONUNAVAIL: ['PORT_NOT_CONFIGURED', 'This kind of device cannot do that.', 'Use another device.'],
  TAPI_RATEUNAVAIL: ['UNSUPPORTED_BPS'],
  TAPI_RESOURCEUNAVAIL: ['PORT_NOT_AVAILABLE'],
};

function failureFor(status: StatusName, message?: string): Failure {
  const [error, stockMessage, hint] = MEANINGS[status] ?? ['INVALID_PARAMETER', `The device answered ${status}.`];
  return failure(error, { message: message ?? stockMessage, hint });
}

/** A request that ended in anything but SUCCESS. */
export class NdisError extends RasError {
  readonly status: NdisStatus;

  /** `cause` is a more exact sentence than the status has, or the whole failure. */
  constructor(status: StatusName, cause?: string | Failure) {
    super(typeof cause === 'object' ? cause : failureFor(status, cause));
    this.status = NDIS_STATUS[status];
  }
}

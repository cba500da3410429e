import { Miniport } from '../../main/miniport/miniport.ts';
import { nameOf } from '../../main/ndis/contract/flags.ts';
import { newHandle } from '../../main/ndis/contract/handles.ts';
import { OID } from '../../main/ndis/contract/oids.ts';
import { EXT_VERSION } from '../../main/ndis/contract/requests.ts';
import { NDIS_STATUS, NdisError } from '../../main/ndis/contract/status.ts';
import { LINE, LINECALLSELECT, LINECALLSTATE } from '../../main/ndis/contract/tapi-constants.ts';

export const DEVICE_ID = 7;

/** Stands where NDIS does: makes bare requests of a miniport and writes down all that comes up. */
export class MiniportProbe {
  miniport: Miniport;
  /** One word or two for each indication, in order. Notes are left out. */
  log: string[] = [];
  events = [];
  lineUps = [];
  frames: Buffer[] = [];
  fragments: number[] = [];
  notes = [];
  /** The hdCall of each NEWCALL. */
  offered: number[] = [];
  takesCalls = true;
  /** Runs inside each indication, after it is written down. */
  onIndication = (_word: string, _detail) => {};

  constructor(lines, clock) {
    this.miniport = new Miniport(lines, clock);
    this.miniport.initialize({
      indicateStatus: (indication) => this.#onStatus(indication),
      indicateReceive: (linkContext, frame) => {
        this.frames.push(frame);
        this.#write('receive', { linkContext });
        return NDIS_STATUS.SUCCESS;
      },
      indicateReceiveComplete: (linkContext) => this.#write('receiveComplete', { linkContext }),
      sendComplete: (packet, status) => this.#write(`sendComplete ${nameOf(NDIS_STATUS, status)}`, { packet }),
    });
  }

  /** By name, without OID_ or OID_TAPI_. */
  request(name: string, request = {}) {
    return this.miniport.request(OID[name] ?? OID[`TAPI_${name}`], request);
  }

  /** The name of the status that the request ends in, without NDIS_STATUS_ or NDIS_STATUS_TAPI_. */
  async statusOf(name: string, request = {}) {
    try {
      await this.request(name, request);
      return 'SUCCESS';
    } catch (error) {
      if (!(error instanceof NdisError)) throw error;
      return nameOf(NDIS_STATUS, error.status).replace('TAPI_', '');
    }
  }

  start() {
    this.request('PROVIDER_INITIALIZE', { deviceIdBase: DEVICE_ID });
    return this.open();
  }

  open(deviceId = DEVICE_ID) {
    const hdLine = this.request('OPEN', { deviceId, htLine: newHandle() });
    this.request('SELECT_EXT_VERSION', { hdLine, extVersion: EXT_VERSION });
    return hdLine;
  }

  makeCall(hdLine, destAddress: string, params?) {
    return this.request('MAKE_CALL', callRequest(hdLine, destAddress, params));
  }

  /** Gives the link's handle. */
  openLink(hdCall) {
    const context = this.request('GET_ID', { select: LINECALLSELECT.CALL, hdCall, deviceClass: 'ndis' });
    return this.lineUps.find(({ linkContext }) => linkContext === context).linkHandle;
  }

  setLinkInfo(linkHandle, changes) {
    this.request('WAN_SET_LINK_INFO', { ...this.request('WAN_GET_LINK_INFO', { linkHandle }), linkHandle, ...changes });
  }

  send(linkHandle, data: Uint8Array) {
    return nameOf(NDIS_STATUS, this.miniport.send(linkHandle, { data }));
  }

  stateOf(hdCall) {
    return nameOf(LINECALLSTATE, this.request('GET_CALL_STATUS', { hdCall }).callState);
  }

  #onStatus(indication) {
    const { status, event, lineUp } = indication;
    if (event) return this.#onEvent(event);
    if (lineUp) {
      const isFirst = lineUp.linkContext === 0;
      lineUp.linkContext ||= newHandle();
      this.lineUps.push({ ...lineUp, isFirst });
    }
    if (indication.errors) this.fragments.push(indication.errors);
    this.#write(nameOf(NDIS_STATUS, status).replace('WAN_', ''), lineUp ? this.lineUps.at(-1) : indication);
  }

  #onEvent(event) {
    if (event.msg === LINE.NEWCALL) {
      this.offered.push(event.param1);
      if (this.takesCalls) event.param2 = newHandle();
    }
    if (event.note) {
      this.notes.push(event.note);
      return this.onIndication('note', event);
    }
    this.events.push(event);
    this.#write(event.msg === LINE.CALLSTATE ? nameOf(LINECALLSTATE, event.param1) : nameOf(LINE, event.msg), event);
  }

  #write(word: string, detail) {
    this.log.push(word);
    this.onIndication(word, detail);
  }
}

export function callRequest(hdLine, destAddress: string, params?) {
  return { hdLine, htCall: newHandle(), destAddress, useDefaultLineCallParams: !params, lineCallParams: params ?? {} };
}

import type { Adapter } from './adapter.ts';
import { union } from './contract/flags.ts';
import { newHandle, type HdCall, type HdLine, type HtLine } from './contract/handles.ts';
import { OID } from './contract/oids.ts';
import { EXT_VERSION } from './contract/requests.ts';
import { LINE, LINECALLSTATE, LINEDEVSTATE } from './contract/tapi-constants.ts';
import type { LineDevCaps, TapiEvent } from './contract/tapi-structures.ts';
import { Call } from './tapi-call.ts';
import { LineClient } from './tapi-line.ts';

/** One OID_TAPI_OPEN, shared by every client of that line and closed with the last. */
export class SharedLine {
  readonly adapter: Adapter;
  readonly deviceId: number;
  readonly htLine = newHandle<HtLine>();
  readonly hdLine: HdLine;
  readonly #clients = new Set<LineClient>();

  constructor(adapter: Adapter, deviceId: number) {
    this.adapter = adapter;
    this.deviceId = deviceId;
    const { miniport } = adapter;
    const versions = { lowVersion: EXT_VERSION, highVersion: EXT_VERSION };
    const extVersion = miniport.request(OID.TAPI_NEGOTIATE_EXT_VERSION, { deviceId, ...versions });
    const hdLine = (this.hdLine = miniport.request(OID.TAPI_OPEN, { deviceId, htLine: this.htLine }));
    miniport.request(OID.TAPI_SELECT_EXT_VERSION, { hdLine, extVersion });
    const lineStates = LINEDEVSTATE.INSERVICE | LINEDEVSTATE.OUTOFSERVICE;
    miniport.request(OID.TAPI_SET_STATUS_MESSAGES, { hdLine, lineStates, addressStates: 0 });
  }

  caps(): LineDevCaps {
    return this.adapter.miniport.request(OID.TAPI_GET_DEV_CAPS, { deviceId: this.deviceId, extVersion: 0 });
  }

  newClient(): LineClient {
    const client = new LineClient(this);
    this.#clients.add(client);
    return client;
  }

  newCall(): Call {
    return new Call(this.adapter, this.hdLine, (call) => {
      this.adapter.calls.delete(call.htCall);
      for (const client of this.#clients) client.calls.delete(call);
    });
  }

  get mediaModes(): number {
    return union([...this.#clients].map((client) => client.mediaModes));
  }

  hasUnreservedChannel(): boolean {
    let taken = 0;
    for (const { calls, hasReservation } of this.#clients) {
      taken += Math.max([...calls].filter((call) => call.state !== 'IDLE').length, hasReservation ? 1 : 0);
    }
    return taken < this.caps().maxNumActiveCalls;
  }

  updateMediaDetection(): Promise<void> {
    const { hdLine, mediaModes } = this;
    return this.adapter.miniport.request(OID.TAPI_SET_DEFAULT_MEDIA_DETECTION, { hdLine, mediaModes });
  }

  async release(client: LineClient): Promise<void> {
    this.#clients.delete(client);
    // A line that cannot listen is the concern of the clients that stay, not of the one that leaves.
    if (this.#clients.size > 0) return this.updateMediaDetection().catch(() => {});
    this.adapter.lines.delete(this.htLine);
    await this.adapter.miniport.request(OID.TAPI_CLOSE, { hdLine: this.hdLine });
  }

  async closeClients(): Promise<void> {
    await Promise.all([...this.#clients].map((client) => client.close()));
  }

  onEvent(event: TapiEvent): void {
    if (event.msg === LINE.NEWCALL) return this.#onNewCall(event);
    if (event.msg === LINE.LINEDEVSTATE) {
      for (const client of this.#clients) client.emit('service', event.cause ?? null);
      return;
    }
    const call = this.adapter.calls.get(event.htCall);
    call?.onEvent(event);
    if (call && event.msg === LINE.CALLSTATE && event.param1 === LINECALLSTATE.OFFERING)
      this.#offer(call, event.param3);
  }

  #onNewCall(event: TapiEvent): void {
    const call = this.newCall();
    call.hdCall = event.param1 as HdCall;
    call.trace({ kind: 'indication', text: 'LINE_NEWCALL' });
    this.adapter.calls.set(call.htCall, call);
    event.param2 = call.htCall;
  }

  /** A call has one owner: the first client that listens for its media mode. */
  #offer(call: Call, mediaMode: number): void {
    const owner = [...this.#clients].find((client) => client.mediaModes & mediaMode);
    if (!owner) return void call.close();
    owner.calls.add(call);
    owner.emit('call', call);
  }
}

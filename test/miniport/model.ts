import { NDIS_STATUS, NdisError } from '../../main/ndis/contract/status.ts';
import { LINECALLFEATURE } from '../../main/ndis/contract/tapi-constants.ts';
import type { MiniportProbe } from '../support/miniport-probe.ts';

const ENDINGS = ['BUSY', 'DISCONNECTED', 'IDLE'];
const OUTGOING = ['DIALTONE', 'DIALING', 'PROCEEDING', 'RINGBACK', 'CONNECTED', ...ENDINGS];

/** The states that may be reported after each. */
const NEXT_STATES = {
  placed: OUTGOING,
  DIALTONE: OUTGOING.slice(1),
  DIALING: OUTGOING.slice(2),
  PROCEEDING: OUTGOING.slice(3),
  RINGBACK: OUTGOING.slice(4),
  // ACCEPTED comes first only for a host that claims the call from inside NEWCALL.
  announced: ['OFFERING', 'ACCEPTED'],
  OFFERING: ['ACCEPTED', 'IDLE'],
  ACCEPTED: ['CONNECTED', 'DISCONNECTED', 'IDLE'],
  CONNECTED: ['DISCONNECTED', 'IDLE'],
  BUSY: ['IDLE'],
  DISCONNECTED: ['IDLE'],
  IDLE: [],
};

const { ACCEPT, ANSWER, DIAL, DROP, SECURECALL, SENDUSERUSER, SETCALLPARAMS } = LINECALLFEATURE;
const FEATURES = {
  ACCEPT,
  ANSWER,
  DIAL,
  DROP,
  SECURE_CALL: SECURECALL,
  SEND_USER_USER_INFO: SENDUSERUSER,
  SET_CALL_PARAMS: SETCALLPARAMS,
};
const ON_A_CALL = [...Object.keys(FEATURES), 'CLOSE_CALL', 'GET_CALL_INFO', 'GET_CALL_STATUS', 'SET_APP_SPECIFIC'];
const ON_A_LINE = ['CLOSE', 'MAKE_CALL', 'GET_LINE_DEV_STATUS', 'SET_DEFAULT_MEDIA_DETECTION', 'SET_STATUS_MESSAGES'];

/** What the contract says a host may expect, worked out from its own requests and from what comes up. */
export class Model {
  lines = [];
  calls = [];
  links = [];
  readonly #probe: MiniportProbe;
  readonly #faults: string[] = [];
  readonly #pendingPackets = new Map();
  #pendingRequests = 0;

  constructor(probe: MiniportProbe, hdLine) {
    this.#probe = probe;
    this.lines.push({ hdLine, life: 'open' });
  }

  request(name: string, request) {
    const line = this.lines.find(({ hdLine }) => hdLine === request.hdLine);
    const call = this.calls.find(({ hdCall }) => hdCall === request.hdCall);
    const expectStatus = this.#predict(name, line, call);
    const closing = this.lines.filter(
      (other) => other.life === 'open' && (name === 'PROVIDER_SHUTDOWN' || (name === 'CLOSE' && other === line)),
    );
    for (const other of closing) other.life = 'closing';
    if (name === 'CLOSE_CALL' && call) call.isClosed = true;
    if (name === 'DROP' && call && !request.userUserInfo.length) call.isDropped = true;

    let reply;
    let status: number = NDIS_STATUS.SUCCESS;
    try {
      reply = this.#probe.request(name, request);
    } catch (error) {
      status = this.#statusOf(error);
    }
    for (const other of closing) other.life = 'closed';
    this.#require(expectStatus(status), `${name} ended in 0x${status.toString(16)}`);
    if (name === 'OPEN' && reply) this.lines.push({ hdLine: reply, life: 'open' });
    if (name === 'MAKE_CALL' && reply)
      this.calls.push({ hdCall: reply, htCall: request.htCall, line, state: 'placed' });
    if (!(reply instanceof Promise)) return reply;

    this.#pendingRequests++;
    const onSuccess = () =>
      name === 'DROP' && this.#require(!isLive(call) || call.state === 'IDLE', 'DROP ended before IDLE');
    return reply.then(onSuccess, (error) => this.#statusOf(error)).finally(() => this.#pendingRequests--);
  }

  send(link) {
    const packet = { data: Buffer.from('ff030021', 'hex') };
    if (this.#probe.miniport.send(link?.linkHandle, packet) !== NDIS_STATUS.PENDING) return;
    this.#require(link.isUp, 'a link that is down took a packet');
    this.#pendingPackets.set(packet, link);
  }

  observe(word: string, detail) {
    if (word === 'NEWCALL') {
      this.calls.push({ hdCall: detail.param1, htCall: detail.param2, line: this.lines.at(-1), state: 'announced' });
    } else if (word.startsWith('sendComplete')) {
      this.#require(this.#pendingPackets.delete(detail.packet), 'a packet was completed twice');
    } else if (detail.linkContext) {
      this.#observeLink(word, detail);
    } else if (detail.htCall) {
      this.#observeCall(
        word,
        this.calls.find(({ htCall }) => htCall === detail.htCall),
      );
    }
  }

  /** Once the provider has shut down. */
  finalFaults() {
    this.#require(!this.links.some(({ isUp }) => isUp), 'a link had no LINE_DOWN');
    this.#require(this.#pendingRequests === 0, 'a request never completed');
    return this.#faults;
  }

  /** A handle works exactly while it lives, and a request exactly while its feature bit is set. */
  #predict(name: string, line, call): (status: number) => boolean {
    const exactlyIf = (condition, refusal: number) => (status) => (status === refusal) === condition;
    if (ON_A_LINE.includes(name) && line?.life !== 'closing') {
      return exactlyIf(line?.life !== 'open', NDIS_STATUS.TAPI_INVALLINEHANDLE);
    }
    if (!ON_A_CALL.includes(name) || call?.line.life === 'closing') return () => true;
    if (!call || !isLive(call)) return exactlyIf(true, NDIS_STATUS.TAPI_INVALCALLHANDLE);
    const { callFeatures } = this.#probe.request('GET_CALL_STATUS', call);
    return exactlyIf(name in FEATURES && !(callFeatures & FEATURES[name]), NDIS_STATUS.TAPI_INVALCALLSTATE);
  }

  #observeCall(word: string, call) {
    if (!this.#require(call && isLive(call), `${word} for a call that is closed, or not yet made`)) return;
    if (word === 'CALLINFO') this.#require(call.state !== 'IDLE', 'CALLINFO after IDLE');
    if (!(word in NEXT_STATES)) return;
    this.#require(NEXT_STATES[call.state].includes(word), `${call.state} to ${word}`);
    const isFirstOffer = call.state === 'announced';
    this.#require(!call.isDropped || isFirstOffer || ENDINGS.includes(word), `${word} after DROP`);
    call.state = word;
    if (ENDINGS.includes(word)) this.#require(!call.link?.isUp, `${word} before LINE_DOWN`);
  }

  #observeLink(word: string, { isFirst, linkContext, linkHandle, connectionWrapperId }) {
    if (isFirst) {
      const call = this.calls.find(({ htCall }) => htCall === connectionWrapperId);
      this.#require(!call.link, 'a second link on one call');
      call.link = { linkContext, linkHandle, isUp: true };
      return void this.links.push(call.link);
    }
    const link = this.links.find((other) => other.linkContext === linkContext);
    if (!this.#require(link?.isUp, `${word} for a link that is down`) || word !== 'LINE_DOWN') return;
    link.isUp = false;
    this.#require(![...this.#pendingPackets.values()].includes(link), 'LINE_DOWN with a send pending');
  }

  #statusOf(error): number {
    this.#require(error instanceof NdisError, `threw ${error.stack}`);
    return error.status ?? NDIS_STATUS.FAILURE;
  }

  /** Faults are collected, since one that was thrown would land inside the miniport. */
  #require(condition, fault: string) {
    if (!condition) this.#faults.push(fault);
    return Boolean(condition);
  }
}

const isLive = (call) => !call.isClosed && call.line.life !== 'closed';

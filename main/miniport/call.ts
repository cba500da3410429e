import { failure, type Failure } from '../../shared/ras-errors.ts';
import type { TraceNote } from '../../shared/trace.ts';
import type { Carrier, DeviceCall, DeviceCallEvents } from '../devices/device.ts';
import { newHandle, type HdCall, type HtCall, type HtLine, type LinkContext } from '../ndis/contract/handles.ts';
import { NdisError } from '../ndis/contract/status.ts';
import {
  LINE,
  LINECALLFEATURE,
  LINECALLINFOSTATE,
  LINECALLORIGIN,
  LINECALLSTATE,
  type CallStateName,
} from '../ndis/contract/tapi-constants.ts';
import type { LineCallInfo, LineCallStatus, TapiEvent } from '../ndis/contract/tapi-structures.ts';
import { endingFor } from './call-ending.ts';
import { Link } from './link.ts';
import type { Provider } from './provider.ts';

export interface CallOrigin {
  provider: Provider;
  device: DeviceCall;
  htLine: HtLine;
  info: LineCallInfo;
  /** The call has given its channel back. */
  onIdle: () => void;
  onClosed: () => void;
}

/** An outgoing call only ever moves forward through these. */
const PROGRESS: CallStateName[] = ['DIALTONE', 'DIALING', 'PROCEEDING', 'RINGBACK'];
const STAGES = { dialTone: 'DIALTONE', dialing: 'DIALING', proceeding: 'PROCEEDING', ringback: 'RINGBACK' } as const;
const MAX_EARLY_BYTES = 64 * 1024;

/** One call's states. The host may make any request from inside any indication, so each step looks again after one. */
export class Call {
  readonly hdCall = newHandle<HdCall>();
  readonly info: LineCallInfo;

  readonly #origin: CallOrigin;
  readonly #device: DeviceCall;
  readonly #subscriptions: (() => void)[];
  /** 0 before NDISTAPI has taken the call and after CLOSE_CALL: nothing is reported then. */
  #htCall: HtCall | 0 = 0;
  #state: CallStateName;
  #stateMode = 0;
  #reportedState: CallStateName | undefined;
  #isOffHook: boolean;
  #carrier: Carrier | null = null;
  #link: Link | undefined;
  /** What arrives before there is a link to take it. */
  #early: { chunks: Buffer[]; size: number } | null = { chunks: [], size: 0 };
  #cause: Failure | null = null;
  #dropping: Promise<void> | undefined;
  #isClosed = false;

  constructor(origin: CallOrigin) {
    this.#origin = origin;
    this.#device = origin.device;
    this.info = origin.info;
    this.#isOffHook = origin.info.origin === LINECALLORIGIN.OUTBOUND;
    this.#state = this.#isOffHook ? 'DIALING' : 'OFFERING';
    this.#subscriptions = [
      this.#untilEnded('progress', (stage) => this.#onProgress(STAGES[stage])),
      this.#untilEnded('carrier', (carrier) => this.#onCarrier(carrier)),
      this.#untilEnded('data', (bytes) => this.#onData(bytes)),
      this.#untilEnded('ended', (cause) => this.#onEnded(cause)),
      this.#device.on('note', (note) => this.#note(note)),
    ];
    origin.provider.calls.set(this.hdCall, this);
  }

  get status(): LineCallStatus {
    return {
      callState: LINECALLSTATE[this.#state],
      callStateMode: this.#stateMode,
      callFeatures: this.#features(),
      devSpecific: this.#cause,
    };
  }

  place(htCall: HtCall, digits: string): void {
    this.#htCall = htCall;
    this.#device.dial(digits, true);
  }

  offer(): void {
    const { provider, htLine } = this.#origin;
    const event: TapiEvent = { htLine, htCall: 0, msg: LINE.NEWCALL, param1: this.hdCall, param2: 0, param3: 0 };
    provider.indicate(event);
    if (event.param2 === 0 || this.#isClosed) return void this.close();
    this.#htCall = event.param2 as HtCall;
    if (this.#state === 'OFFERING') this.#enter('OFFERING');
  }

  answer(): void {
    this.#require(LINECALLFEATURE.ANSWER);
    this.#isOffHook = true;
    this.#device.answer(null);
    this.#enter('ACCEPTED');
  }

  /** The first raises LINE_UP; a repeat gives the same context. */
  openLink(): LinkContext {
    if (this.#cause || !this.#isOffHook || !this.#htCall) throw new NdisError('TAPI_NODEVICE');
    if (!this.#link) {
      this.#link = new Link(this.#origin.provider, this.#device, this.#htCall, (note) => this.#note(note));
      this.#link.lineUp(this.#carrier);
      // Once GET_ID has returned, and the client has had its chance to set the link up.
      queueMicrotask(() => this.#releaseEarlyBytes());
    }
    return this.#link.context;
  }

  drop(): Promise<void> {
    this.#require(LINECALLFEATURE.DROP);
    return this.#hangUp();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#htCall = 0;
    this.#origin.provider.calls.delete(this.hdCall);
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
    await this.#hangUp();
    this.#origin.onClosed();
  }

  #features(): number {
    if (this.#state === 'IDLE') return 0;
    return LINECALLFEATURE.DROP | (this.#cause || this.#isOffHook ? 0 : LINECALLFEATURE.ANSWER);
  }

  #require(feature: number): void {
    if (!(this.#features() & feature)) throw new NdisError('TAPI_INVALCALLSTATE');
  }

  #hangUp(): Promise<void> {
    if (this.#dropping) return this.#dropping;
    this.#cause ??= failure('USER_DISCONNECTION');
    const onHook = Promise.withResolvers<void>();
    this.#dropping = onHook.promise.then(() => {
      this.#origin.onIdle();
      this.#enter('IDLE');
    });
    this.#closeLink();
    onHook.resolve(this.#device.hangUp(null));
    return this.#dropping;
  }

  #closeLink(): void {
    this.#releaseEarlyBytes();
    this.#link?.close();
  }

  #releaseEarlyBytes(): void {
    const chunks = this.#early?.chunks ?? [];
    this.#early = null;
    if (chunks.length > 0) this.#link?.receive(Buffer.concat(chunks));
  }

  #untilEnded<Name extends keyof DeviceCallEvents>(
    name: Name,
    listener: (...args: DeviceCallEvents[Name]) => void,
  ): () => void {
    return this.#device.on(name, (...args) => {
      if (!this.#cause) listener(...args);
    });
  }

  #onProgress(state: CallStateName): void {
    const reached = PROGRESS.indexOf(this.#state);
    if (reached >= 0 && PROGRESS.indexOf(state) >= reached) this.#enter(state);
  }

  #onCarrier(carrier: Carrier): void {
    const rateChanged = carrier.speed !== this.info.rate;
    this.#carrier = carrier;
    this.info.rate = carrier.speed;
    this.#link?.lineUp(carrier);
    if (rateChanged && !this.#cause) this.#indicate(LINE.CALLINFO, LINECALLINFOSTATE.RATE);
    if (!this.#cause) this.#enter('CONNECTED');
  }

  #onData(bytes: Buffer): void {
    if (!this.#early) return this.#link?.receive(bytes);
    if (this.#early.size >= MAX_EARLY_BYTES) return;
    this.#early.chunks.push(bytes);
    this.#early.size += bytes.length;
  }

  #onEnded(cause: Failure): void {
    this.#cause = cause;
    if (!this.#isOffHook) return void this.#hangUp();
    this.#closeLink();
    this.#enter(...endingFor(cause, PROGRESS.includes(this.#state)));
  }

  #enter(state: CallStateName, mode = 0): void {
    if (state === this.#reportedState) return;
    this.#state = this.#reportedState = state;
    this.#stateMode = mode;
    this.#indicate(LINE.CALLSTATE, LINECALLSTATE[state], mode, this.info.mediaMode);
  }

  #note(note: TraceNote): void {
    this.#indicate(LINE.CALLDEVSPECIFIC, 0, 0, 0, note);
  }

  #indicate(msg: TapiEvent['msg'], param1: number, param2 = 0, param3 = 0, note?: TraceNote): void {
    const { provider, htLine } = this.#origin;
    if (this.#htCall) provider.indicate({ htLine, htCall: this.#htCall, msg, param1, param2, param3, note });
  }
}

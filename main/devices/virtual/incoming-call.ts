import { failure, type Failure } from '../../../shared/ras-errors.ts';
import { every, type Clock, type Timer } from '../../common/clock.ts';
import type { CallerId, CallSetup } from '../device.ts';
import { CallEnd } from './call-end.ts';

const RING_PERIOD_MS = 3_000;
const RINGS_BEFORE_GIVING_UP = 10;

/** A call as the exchange brings it to the called line. */
export interface Arrival {
  from: CallEnd;
  number: string;
  callerNumber: string;
  setup: CallSetup;
}

export interface Admission {
  speed: number;
  /** Tells the line's listener. */
  announce: () => void;
  releaseChannel: () => void;
}

export class IncomingCall extends CallEnd {
  readonly #caller: CallerId;
  readonly #admission: Admission;
  #rings = 0;
  #ringing: Timer | undefined;
  #isAnswered = false;

  constructor(clock: Clock, { from, callerNumber, setup }: Arrival, admission: Admission) {
    super(clock, admission.releaseChannel);
    this.peer = from;
    this.#admission = admission;
    this.#caller = setup.blockCallerId
      ? { number: null, name: null, absent: 'withheld' }
      : { number: callerNumber, name: null, absent: null };
  }

  ring(): void {
    this.tellPeer({ type: 'alerting' });
    this.soon(() => this.emit('callerId', this.#caller));
    this.soon(() => this.#ringOnce());
    this.#ringing = every(this.clock, RING_PERIOD_MS, () => this.#ringOnce());
    this.#admission.announce();
  }

  dial(): void {}

  answer(): void {
    if (this.#isAnswered) return;
    this.#isAnswered = true;
    this.#ringing?.cancel();
    const { speed } = this.#admission;
    this.soon(() => {
      this.tellPeer({ type: 'connect', speed });
      this.connect(speed);
    });
  }

  protected unconnectedCause(): Failure {
    return failure('CONNECTION_REJECT');
  }

  protected override stop(): void {
    this.#ringing?.cancel();
    super.stop();
  }

  #ringOnce(): void {
    if (this.#isAnswered) return;
    if (this.#rings < RINGS_BEFORE_GIVING_UP) return this.emit('ring', ++this.#rings);
    const cause = failure('NO_ANSWER');
    this.tellPeer({ type: 'release', cause });
    this.end(cause);
  }
}

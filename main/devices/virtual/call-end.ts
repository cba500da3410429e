import { failure, type Failure } from '../../../shared/ras-errors.ts';
import type { Clock } from '../../common/clock.ts';
import { Emitter } from '../../common/emitter.ts';
import type { DeviceCall, DeviceCallEvents } from '../device.ts';
import { DelayLine } from './delay-line.ts';
import { Transmitter } from './transmitter.ts';

/** What one end of a call tells the other. Signals and data share one path, so nothing overtakes. */
export type Signal =
  | { type: 'alerting' }
  | { type: 'connect'; speed: number }
  | { type: 'data'; bytes: Buffer }
  | { type: 'release'; cause: Failure };

/** What the calling and the called end have in common: the path to the other end, data, and hanging up. */
export abstract class CallEnd extends Emitter<DeviceCallEvents> implements DeviceCall {
  protected readonly clock: Clock;
  protected peer: CallEnd | undefined;
  protected isOver = false;
  readonly #inbox: DelayLine;
  #releaseChannel: (() => void) | undefined;
  #transmitter: Transmitter | undefined;

  constructor(clock: Clock, releaseChannel: () => void) {
    super();
    this.clock = clock;
    this.#inbox = new DelayLine(clock);
    this.#releaseChannel = releaseChannel;
  }

  abstract dial(digits: string, complete: boolean): void;
  abstract answer(): void;
  /** What the other end is told when this one hangs up before the call is connected. */
  protected abstract unconnectedCause(): Failure;

  write(bytes: Uint8Array, done: () => void): void {
    if (this.#transmitter && !this.isOver) this.#transmitter.write(bytes, done);
    else queueMicrotask(done);
  }

  hangUp(): Promise<void> {
    this.tellPeer({
      type: 'release',
      cause: this.#transmitter ? failure('REMOTE_DISCONNECTION') : this.unconnectedCause(),
    });
    this.stop();
    this.#releaseChannel?.();
    this.#releaseChannel = undefined;
    return Promise.resolve();
  }

  /** After the running method has returned, unless the call is over by then. */
  protected soon(action: () => void): void {
    this.#inbox.add(0, action);
  }

  protected tellPeer(signal: Signal): void {
    const { peer } = this;
    if (!peer || peer.isOver) return;
    // Data comes from the transmitter's timer, so it needs no second one.
    if (signal.type === 'data' && peer.#inbox.isEmpty) peer.#onSignal(signal);
    else peer.soon(() => peer.#onSignal(signal));
  }

  protected connect(speed: number): void {
    this.#transmitter = new Transmitter(this.clock, speed, (bytes) => this.tellPeer({ type: 'data', bytes }));
    this.emit('carrier', { speed, errorControl: true });
  }

  protected end(cause: Failure): void {
    this.stop();
    this.emit('ended', cause);
  }

  protected stop(): void {
    this.isOver = true;
    this.peer = undefined;
    this.#inbox.stop();
    this.#transmitter?.stop();
  }

  #onSignal(signal: Signal): void {
    switch (signal.type) {
      case 'alerting':
        return this.emit('progress', 'ringback');
      case 'connect':
        return this.connect(signal.speed);
      case 'data':
        return this.emit('data', signal.bytes);
      case 'release':
        return this.end(signal.cause);
    }
  }
}

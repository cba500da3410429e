import { failure, failureOf, RasError, type Failure } from '../../shared/ras-errors.ts';
import type { TraceSink } from '../../shared/trace.ts';
import type { Clock } from '../common/clock.ts';
import { Emitter } from '../common/emitter.ts';
import type { Carrier, DeviceCall, DeviceCallEvents } from './device.ts';
import { OutputPacer, type Pace } from './output-pacer.ts';
import type { Port } from './ports/port.ts';
import { SignalWatch } from './signal-watch.ts';

/** Runs `work` with the line's port once that is free and open. */
export type BorrowPort = (signal: AbortSignal, work: (port: Port) => Promise<void>) => Promise<void>;

/** What every call through a port has in common: one life, one ending, paced output, and DCD. */
export abstract class SerialCall extends Emitter<DeviceCallEvents> implements DeviceCall {
  protected readonly clock: Clock;
  protected readonly note: TraceSink = (note) => this.emit('note', note);
  readonly #over = new AbortController();
  readonly #finished: Promise<void>;
  #pacer: OutputPacer | undefined;

  constructor(clock: Clock, borrowPort: BorrowPort) {
    super();
    this.clock = clock;
    this.#finished = Promise.resolve()
      .then(() => borrowPort(this.signal, (port) => this.#run(port)))
      .catch((error) => this.end(failureOf(error)));
  }

  abstract dial(digits: string, complete: boolean): void;
  abstract answer(): void;

  write(bytes: Uint8Array, done: () => void): void {
    if (this.#pacer) this.#pacer.write(bytes, done);
    else queueMicrotask(done);
  }

  hangUp(): Promise<void> {
    this.#stop(failure('USER_DISCONNECTION'));
    return this.#finished;
  }

  /** Brings the call up, waits for `signal`, and leaves the line idle. It reports a failure through `end`. */
  protected abstract conduct(port: Port, signals: SignalWatch): Promise<void>;

  /** Aborts when the call is over, for whatever reason. */
  protected get signal(): AbortSignal {
    return this.#over.signal;
  }

  protected end(cause: Failure): void {
    if (this.signal.aborted) return;
    this.#stop(cause);
    this.emit('ended', cause);
  }

  protected startOutput(port: Port, pace: Pace): OutputPacer {
    this.#pacer = new OutputPacer(port, this.clock, pace, () =>
      this.note({ kind: 'info', text: 'The line is much faster than its stated speed, so output is no longer paced.' }),
    );
    return this.#pacer;
  }

  protected connected(carrier: Carrier): void {
    if (!this.signal.aborted) this.emit('carrier', carrier);
  }

  protected deliver(bytes: Buffer): void {
    if (this.signal.aborted) return;
    this.#pacer?.received(bytes.length);
    this.emit('data', bytes);
  }

  /** Many cables and adapters do not carry DCD, so its fall counts only once it has been seen high in this call. */
  protected onCarrierDrop(signals: SignalWatch, dropped: () => void): void {
    let seenHigh = false;
    signals.on('read', ({ dcd }) => {
      if (seenHigh && !dcd) dropped();
      seenHigh = dcd;
    });
    void signals.poll();
  }

  #stop(cause: Failure): void {
    this.#over.abort(new RasError(cause));
    this.#pacer?.stop();
  }

  async #run(port: Port): Promise<void> {
    const signals = new SignalWatch(port, this.clock, this.note);
    const unsubscribe = port.on('lost', (cause) => this.end(cause));
    try {
      await this.conduct(port, signals);
    } finally {
      signals.stop();
      unsubscribe();
    }
  }
}

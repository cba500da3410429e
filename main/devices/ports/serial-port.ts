import type { BindingPortInterface } from '@serialport/bindings-cpp';
import { failure, RasError } from '../../../shared/ras-errors.ts';
import { sleep, unlessAborted, withDeadline, type Clock } from '../../common/clock.ts';
import { Emitter } from '../../common/emitter.ts';
import { LOCK_FOLDER, PortBusy, refuseIfLocked, takeLock } from './port-holders.ts';
import { PTY, type InputSignals, type Port, type PortEvents, type PortOptions } from './port.ts';
import { explainOpenError, resolveDevice } from './serial-access.ts';
import { streamOf, type SerialStream } from './serial-stream.ts';

const OPEN_DEADLINE_MS = 10_000;
/** A driver whose device has been pulled out may never return from a call. */
const CALL_DEADLINE_MS = 2000;
const BUSY_RETRY_MS = 500;
const BUSY_PATIENCE_MS = { usual: 1000, passing: 15_000 };

export async function openSerialPort(
  options: PortOptions,
  clock: Clock,
  signal: AbortSignal,
  lockFolder = LOCK_FOLDER,
): Promise<Port> {
  const device = await resolveDevice(options.port);
  const startedAt = clock.now();
  for (;;) {
    try {
      await refuseIfLocked(options.port, device, lockFolder);
      const binding = await openBinding(options, device, clock, signal);
      // A pty's name soon passes to another, and a lock file left by a crash would follow it.
      const unlock = PTY.test(device) || process.platform === 'win32' ? undefined : await takeLock(device, lockFolder);
      return new SerialPort(binding, device, clock, unlock);
    } catch (error) {
      if (!(error instanceof PortBusy)) throw error;
      if (clock.now() - startedAt >= BUSY_PATIENCE_MS[error.passing ? 'passing' : 'usual']) throw error;
      await sleep(clock, BUSY_RETRY_MS, signal);
    }
  }
}

async function openBinding(
  options: PortOptions,
  device: string,
  clock: Clock,
  signal: AbortSignal,
): Promise<BindingPortInterface> {
  const { SerialPort: Library } = await import('serialport');
  const software = options.flowControl === 'software';
  const opening: Promise<BindingPortInterface> = Library.binding.open({
    path: device,
    baudRate: options.baud,
    rtscts: options.flowControl === 'hardware',
    xon: software,
    xoff: software,
  });
  try {
    const late = (): Error => new RasError('PORT_OR_DEVICE', { message: `${options.port} does not open.` });
    return await withDeadline(clock, OPEN_DEADLINE_MS, unlessAborted(opening, signal), late);
  } catch (error) {
    opening.then((binding) => binding.close()).catch(() => {});
    signal.throwIfAborted();
    throw error instanceof RasError ? error : await explainOpenError(error, options, device);
  }
}

class SerialPort extends Emitter<PortEvents> implements Port {
  readonly medium: 'serial' | 'pty';
  readonly #binding: BindingPortInterface;
  readonly #device: string;
  readonly #clock: Clock;
  readonly #unlock: (() => Promise<void>) | undefined;
  readonly #stream: SerialStream;
  readonly #closed = new AbortController();
  #closing: Promise<void> | undefined;
  #hasSignals = false;
  #dtr = true;

  constructor(binding: BindingPortInterface, device: string, clock: Clock, unlock?: () => Promise<void>) {
    super();
    this.medium = PTY.test(device) ? 'pty' : 'serial';
    this.#binding = binding;
    this.#device = device;
    this.#clock = clock;
    this.#unlock = unlock;
    this.#stream = streamOf(binding, { data: (bytes) => this.emit('data', bytes), failed: () => this.#lose() });
  }

  get isOpen(): boolean {
    return !this.#closed.signal.aborted;
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#stream.write(bytes);
  }

  async drain(): Promise<void> {
    // No deadline: flow control may hold the output for as long as a retrain takes.
    if (this.medium === 'serial') await unlessAborted(this.#binding.drain(), this.#closed.signal).catch(() => {});
  }

  async discardOutput(): Promise<void> {
    this.#stream.discard();
    await this.#attempt(this.#binding.flush());
  }

  async signals(): Promise<InputSignals | null> {
    if (this.medium === 'pty') return null;
    const status = await this.#attempt(this.#binding.get());
    if (!status && this.#hasSignals) this.#lose();
    this.#hasSignals = status !== null;
    return status && { dcd: status.dcd, cts: status.cts, dsr: status.dsr };
  }

  setDtr(high: boolean): Promise<boolean> {
    this.#dtr = high;
    return this.setBreak(false);
  }

  async setBreak(on: boolean): Promise<boolean> {
    // `set` changes every line at once, and fails altogether on USB modems that cannot send a break.
    if (this.medium === 'pty') return false;
    return (await this.#attempt(this.#binding.set({ dtr: this.#dtr, rts: true, brk: on }))) !== null;
  }

  close(): Promise<void> {
    this.#closed.abort();
    this.#stream.stop();
    return (this.#closing ??= this.#closeBinding());
  }

  async #closeBinding(): Promise<void> {
    // The kernel would wait half a minute for output that flow control is holding back.
    if (this.medium === 'serial') await this.#attempt(this.#binding.flush());
    await this.#unlock?.();
    await this.#attempt(this.#binding.close());
  }

  #attempt<T>(call: Promise<T>): Promise<T | null> {
    return withDeadline(this.#clock, CALL_DEADLINE_MS, call, () => new RasError('PORT_OR_DEVICE')).catch(() => null);
  }

  #lose(): void {
    if (this.#closed.signal.aborted) return;
    void this.close();
    this.emit('lost', failure('HARDWARE_FAILURE', { message: `The device at ${this.#device} was removed.` }));
  }
}

import { once } from 'node:events';
import type { ModemSettings } from '../../../shared/devices/serial-settings.ts';
import { failure, failureOf } from '../../../shared/ras-errors.ts';
import { unlessAborted, type Clock } from '../../common/clock.ts';
import type { Pace } from '../output-pacer.ts';
import type { Port } from '../ports/port.ts';
import { SerialCall, type BorrowPort } from '../serial-call.ts';
import type { SignalWatch } from '../signal-watch.ts';
import { AtChannel, type Reply } from './at-channel.ts';
import { connect, dialCommand } from './dial.ts';
import { putOnHook } from './hang-up.ts';
import { NoCarrierWatch } from './no-carrier-watch.ts';
import { parseConnection, type Connection } from './results.ts';
import { configure, wake } from './set-up.ts';

/** No modem sends faster than this on a telephone line, whatever it receives at (V.90). */
const FASTEST_SEND_SPEED = 33_600;
const FASTEST_LINE_SPEED = 56_000;

export class ModemCall extends SerialCall {
  readonly #settings: ModemSettings;
  readonly #number = Promise.withResolvers<string>();
  #digits = '';
  #dcdWasLow = false;

  constructor(settings: ModemSettings, clock: Clock, borrowPort: BorrowPort) {
    super(clock, borrowPort);
    this.#settings = settings;
  }

  dial(digits: string, complete: boolean): void {
    this.#digits += digits;
    if (complete) this.#number.resolve(this.#digits);
  }

  answer(): void {}

  protected async conduct(port: Port, signals: SignalWatch): Promise<void> {
    const channel = new AtChannel(port, this.clock, this.note);
    try {
      await this.#carry(channel, signals, await this.#establish(channel, signals));
    } catch (error) {
      this.end(failureOf(error));
    }
    const onHook = channel.state === 'unknown' || (await putOnHook(channel, signals).catch(() => true));
    if (!onHook) {
      this.note({ kind: 'warning', text: 'The modem did not confirm the hang-up. It may still be holding the line.' });
    }
    channel.dispose();
  }

  async #establish(channel: AtChannel, signals: SignalWatch): Promise<Reply> {
    await wake(channel, signals, this.signal);
    await configure(channel, this.#settings, this.signal);
    if (!this.#digits) this.emit('progress', 'dialTone');
    const command = dialCommand(await unlessAborted(this.#number.promise, this.signal));
    this.emit('progress', 'dialing');
    channel.on('sent', () => this.signal.aborted || this.emit('progress', 'proceeding'));
    channel.on('line', (line) => /^RINGING$/i.test(line) && !this.signal.aborted && this.emit('progress', 'ringback'));
    await signals.poll();
    this.#dcdWasLow = signals.inputs?.dcd === false;
    return connect(channel, command, this.#settings, this.signal);
  }

  /** Data mode, until the call is over. */
  async #carry(channel: AtChannel, signals: SignalWatch, reply: Reply): Promise<void> {
    this.signal.throwIfAborted();
    const over = once(this.signal, 'abort');
    const connection = parseConnection([...reply.lines, reply.text]);
    const pacer = this.startOutput(channel.port, paceOf(connection, channel.port));
    const carrierLost = (): void => {
      if (this.signal.aborted) return;
      channel.state = 'offHook';
      this.end(failure('REMOTE_DISCONNECTION'));
    };
    const words = new NoCarrierWatch(this.clock, /^\d+$/.test(reply.text), {
      holdOutput: (held) => pacer.hold(held),
      send: (text) => channel.send(text),
      lost: () => {
        this.note({ kind: 'at', direction: 'received', text: 'NO CARRIER' });
        carrierLost();
      },
    });
    this.onCarrierDrop(signals, carrierLost);
    this.connected({ speed: connection.speed ?? this.#settings.baud, errorControl: connection.errorControl });
    channel.takeData((bytes) => {
      this.deliver(bytes);
      // A DCD that rose with this call will fall with it.
      if (!this.signal.aborted && !(this.#dcdWasLow && signals.inputs?.dcd)) words.received(bytes);
    });
    await over;
    words.stop();
    channel.lastSentAt = Math.max(channel.lastSentAt, pacer.idleAt);
  }
}

function paceOf({ speed, sendSpeed }: Connection, port: Port): Pace {
  const drain = port.medium === 'serial';
  if (!speed) return { bytesPerSecond: null, drain };
  // An emulator counts ten bits a byte. A real modem under error control strips the start and stop bits.
  if (port.medium === 'pty') return { bytesPerSecond: (sendSpeed ?? speed) / 10, drain };
  const lineSpeed = sendSpeed ?? (speed <= FASTEST_LINE_SPEED ? Math.min(speed, FASTEST_SEND_SPEED) : speed);
  return { bytesPerSecond: lineSpeed / 8, drain };
}

import type { SerialSettings } from '../../../shared/devices/serial-settings.ts';
import type { Failure } from '../../../shared/ras-errors.ts';
import { withDeadline, type Clock } from '../../common/clock.ts';
import type { Subscribable } from '../../common/emitter.ts';

export const PTY = /^\/dev\/(pts\/|ttys)\d+$/;

export type PortOptions = Pick<SerialSettings, 'port' | 'baud' | 'flowControl' | 'usb'>;

export interface InputSignals {
  dcd: boolean;
  cts: boolean;
  dsr: boolean;
}

export interface PortEvents {
  /** The listener may keep the bytes. */
  data: [bytes: Buffer];
  /** The device was removed or its server left. At most once, and never after `close`. */
  lost: [cause: Failure];
}

/** An open byte stream at 8N1. No method rejects, and none waits beyond `close` or the loss of the port. */
export interface Port extends Subscribable<PortEvents> {
  readonly medium: 'serial' | 'pty' | 'network';
  readonly isOpen: boolean;
  /** Writes keep their order. Resolves once the system has taken the bytes, which can be long before they leave. */
  write(bytes: Uint8Array): Promise<void>;
  /** Resolves once the system's buffer is empty, or at once where it cannot tell. */
  drain(): Promise<void>;
  /** Throws away what has not left yet. */
  discardOutput(): Promise<void>;
  /** Null on a port with no control lines. */
  signals(): Promise<InputSignals | null>;
  /** False where the port cannot do it. */
  setDtr(high: boolean): Promise<boolean>;
  setBreak(on: boolean): Promise<boolean>;
  close(): Promise<void>;
}

/** Rejects with a RasError. No event comes before the caller has had its turn to subscribe. */
export type OpenPort = (options: PortOptions, signal: AbortSignal) => Promise<Port>;

const SETTLE_MS = 500;

/** Lets a call's last frame out, unless flow control is holding it. */
export async function settleOutput(port: Port, clock: Clock): Promise<void> {
  const drained = port.write(new Uint8Array()).then(() => port.drain());
  await withDeadline(clock, SETTLE_MS, drained, () => new Error()).catch(() => port.discardOutput());
}

import type { Clock, Timer } from '../../main/common/clock.ts';
import { Emitter } from '../../main/common/emitter.ts';
import type { OpenPort, Port, PortEvents } from '../../main/devices/ports/port.ts';
import { failure, RasError } from '../../shared/ras-errors.ts';

/** What is at the other end of the serial lead. */
export interface Equipment {
  readonly clock: Clock;
  readonly dcd: boolean;
  output: (bytes: Buffer) => void;
  input(bytes: Buffer): void;
  dtrDropped(): void;
}

/** The socket that a piece of equipment is plugged into. Like a real port, it admits one holder at a time. */
export class MemoryPorts {
  current?: MemoryPort;
  opens = 0;
  /** Caps each read, to expose parsers that expect whole messages. */
  readSize = Infinity;
  /** Wiring faults: DTR that does not reach the equipment, or DCD stuck at one level. */
  dtrWired = true;
  stuckDcd?: boolean;
  breaks = 0;
  readonly equipment: Equipment;
  readonly controlLines: boolean;
  #plugged = true;

  constructor(equipment: Equipment, controlLines: boolean) {
    this.equipment = equipment;
    this.controlLines = controlLines;
  }

  readonly open: OpenPort = async () => {
    if (!this.#plugged) throw new RasError('PORT_NOT_FOUND');
    if (this.current) throw new RasError('PORT_NOT_AVAILABLE');
    this.opens++;
    return (this.current = new MemoryPort(this));
  };

  unplug() {
    const port = this.current;
    this.#plugged = false;
    void port?.close();
    port?.emit('lost', failure('HARDWARE_FAILURE'));
  }

  plugIn() {
    this.#plugged = true;
  }
}

class MemoryPort extends Emitter<PortEvents> implements Port {
  readonly medium;
  readonly #socket: MemoryPorts;
  #unread: Buffer[] = [];
  #timer?: Timer;

  constructor(socket: MemoryPorts) {
    super();
    this.medium = socket.controlLines ? ('serial' as const) : ('pty' as const);
    this.#socket = socket;
    socket.equipment.output = (bytes) => {
      if (!this.isOpen) return;
      this.#unread.push(bytes);
      this.#timer ??= socket.equipment.clock.after(0, () => this.#deliver());
    };
  }

  get isOpen() {
    return this.#socket.current === this;
  }

  #deliver() {
    const bytes = Buffer.concat(this.#unread.splice(0));
    const { readSize } = this.#socket;
    this.#timer = undefined;
    for (let at = 0; at < bytes.length && this.isOpen; at += readSize) {
      this.emit('data', bytes.subarray(at, at + readSize));
    }
  }

  async write(bytes: Uint8Array) {
    if (this.isOpen) this.#socket.equipment.input(Buffer.from(bytes));
  }

  async drain() {}

  async discardOutput() {}

  async signals() {
    const { controlLines, stuckDcd, equipment } = this.#socket;
    return controlLines && this.isOpen ? { dcd: stuckDcd ?? equipment.dcd, cts: true, dsr: true } : null;
  }

  async setDtr(high: boolean) {
    const { controlLines, dtrWired, equipment } = this.#socket;
    if (!controlLines || !this.isOpen) return false;
    if (!high && dtrWired) equipment.dtrDropped();
    return true;
  }

  async setBreak(on: boolean) {
    if (on && this.#socket.controlLines) this.#socket.breaks++;
    return this.#socket.controlLines;
  }

  async close() {
    if (!this.isOpen) return;
    void this.setDtr(false);
    this.#timer?.cancel();
    this.#socket.current = undefined;
  }
}

import type { Duplex } from 'node:stream';
import { every, systemClock, type Clock, type Timer } from '../../main/common/clock.ts';
import { MemoryPorts } from './memory-port.ts';
import { FACTORY_SETTINGS, NUMERIC_RESULTS, runCommandLine } from './scripted-modem-commands.ts';
import { PacedWire } from './paced-wire.ts';

/** Who takes a call: a stream, another modem, a result such as 'BUSY', or null to ring until S7 runs out. */
type FarEnd = Duplex | ScriptedModem | string | null;

/** Lines to answer with, the last being the result. Null says nothing; undefined leaves it to the good modem. */
export type Reply = string | string[] | null | undefined;

export interface ScriptedModemOptions {
  clock?: Clock;
  /** Whether its in-memory port carries DTR and DCD. A pty never does. */
  controlLines?: boolean;
  /** Without it, calls connect to a far end that the test plays through `send` and `received`. */
  onDial?: (number: string) => FarEnd | undefined;
  connect?: string | string[];
  /** From the dial or answer command to its result. */
  connectMs?: number;
  /** Paces data both ways, at ten bits a byte. */
  bitsPerSecond?: number;
  /** What a modem that it calls is told. */
  caller?: Caller;
  ringMs?: number;
}

export interface Caller {
  number?: string;
  name?: string;
}

/** A strict Hayes modem: it keeps guard times, refuses unknown commands, and lets any byte abort a dial. */
export class ScriptedModem {
  state: 'idle' | 'partial' | 'connecting' | 'data' | 'escaped' = 'idle';
  settings = { ...FACTORY_SETTINGS };
  /** Every command line, and every number without its modifiers. */
  readonly commands: string[] = [];
  readonly dialed: string[] = [];
  /** The data of calls whose far end the test plays. */
  received = Buffer.alloc(0);
  readonly clock: Clock;
  readonly ports: MemoryPorts;
  /** Where its bytes go: a port sets this. */
  output: (bytes: Buffer) => void = () => {};

  readonly #options: ScriptedModemOptions;
  readonly #overrides: { pattern: RegExp; reply: Reply | ((line: string) => Reply) }[] = [];
  #line = '';
  #digits = '';
  #timer?: Timer;
  #ringing?: { timer: Timer; from?: Duplex | ScriptedModem };
  #calling?: ScriptedModem;
  #call?: { up: PacedWire; down: PacedWire; release(): void };
  #lastByteAt = -Infinity;
  #pluses = 0;

  constructor(options: ScriptedModemOptions = {}) {
    this.#options = options;
    this.clock = options.clock ?? systemClock;
    this.ports = new MemoryPorts(this, options.controlLines ?? false);
  }

  /** For `createSerialDevice`. */
  get openPort() {
    return this.ports.open;
  }

  get offHook() {
    return this.state !== 'idle';
  }

  get dcd() {
    return this.settings['&C'] === 0 || this.#call !== undefined;
  }

  /** Answers matching command lines differently. The newest override is asked first. */
  override(pattern: RegExp, reply: Reply | ((line: string) => Reply)) {
    this.#overrides.unshift({ pattern, reply });
    return this;
  }

  /** Sends result lines, solicited or not. */
  say(...lines: string[]) {
    if (this.settings.Q) return;
    const framed = lines.map((line) => {
      if (this.settings.V) return `\r\n${line}\r\n`;
      return line in NUMERIC_RESULTS ? `${NUMERIC_RESULTS[line]}\r` : `${line}\r\n`;
    });
    this.send(framed.join(''));
  }

  /** Sends bytes to the computer as they are. */
  send(bytes: string | Uint8Array) {
    this.output(typeof bytes === 'string' ? Buffer.from(bytes, 'latin1') : Buffer.from(bytes));
  }

  /** Rings until answered or `stopRinging`. Caller ID follows the first ring, if it has been turned on. */
  ring(caller: Caller = {}, from?: Duplex | ScriptedModem) {
    this.stopRinging();
    const ringOnce = () => this.offHook || this.say('RING');
    this.#ringing = { timer: every(this.clock, this.#options.ringMs ?? 6000, ringOnce), from };
    ringOnce();
    if (this.settings['+VCID'] && caller.number) {
      this.say('DATE = 0321', 'TIME = 1405', `NMBR = ${caller.number}`);
      if (caller.name) this.say(`NAME = ${caller.name}`);
    }
  }

  stopRinging() {
    this.#ringing?.timer.cancel();
    this.#ringing = undefined;
  }

  /** The far end hangs up. */
  dropCarrier() {
    if (this.#call) this.#finish('NO CARRIER');
  }

  /** Goes on hook without a word, and stops every timer. */
  hangUp() {
    const call = this.#call;
    this.#timer?.cancel();
    this.#calling?.stopRinging();
    this.#call = this.#calling = undefined;
    this.state = 'idle';
    this.#digits = '';
    call?.down.stop();
    call?.up.stop();
    call?.release();
  }

  /** Goes straight to data mode, as if an earlier program had left it there. */
  goOnline(farEnd?: Duplex | ScriptedModem) {
    const pace = this.#options.bitsPerSecond;
    const down = new PacedWire(this.clock, pace, (bytes) => this.state === 'data' && this.send(bytes));
    const up = new PacedWire(this.clock, pace, (bytes) => {
      if (farEnd instanceof ScriptedModem) farEnd.#fromModem(bytes);
      else if (farEnd) farEnd.write(bytes);
      else this.received = Buffer.concat([this.received, bytes]);
    });
    let release = () => {};
    if (farEnd instanceof ScriptedModem) release = () => farEnd.dropCarrier();
    else if (farEnd) {
      const onData = (bytes: Buffer) => down.write(bytes);
      const onEnd = () => this.dropCarrier();
      farEnd.on('data', onData).on('end', onEnd).on('close', onEnd).resume();
      release = () => void farEnd.off('data', onData).off('end', onEnd).off('close', onEnd).emit('hangup');
    }
    this.#call = { up, down, release };
    this.state = 'data';
    this.#pluses = 0;
    this.#lastByteAt = this.clock.now();
  }

  dtrDropped() {
    if (this.settings['&D']! >= 2 && this.offHook) this.#finish(this.state === 'data' ? 'NO CARRIER' : 'OK');
  }

  /** Takes bytes from the computer. */
  input(bytes: Buffer) {
    for (const [index, byte] of bytes.entries()) {
      if (this.state === 'data') return this.#inputData(bytes.subarray(index));
      if (this.state === 'connecting') this.#finish('NO CARRIER');
      else this.#inputCommand(String.fromCharCode(byte));
    }
  }

  #fromModem(bytes: Buffer) {
    if (this.state === 'data') this.send(bytes);
  }

  #inputData(bytes: Buffer) {
    const guardMs = this.settings.S12! * 20;
    this.#timer?.cancel();
    for (const byte of bytes) {
      const afterGuard = this.clock.now() - this.#lastByteAt >= guardMs;
      const continues = this.#pluses > 0 && this.#pluses < 3;
      this.#pluses = byte !== this.settings.S2 ? 0 : afterGuard ? 1 : continues ? this.#pluses + 1 : 0;
      this.#lastByteAt = this.clock.now();
    }
    if (this.#pluses === 3) {
      this.#timer = this.clock.after(guardMs, () => {
        this.state = 'escaped';
        this.say('OK');
      });
    }
    this.#call?.up.write(bytes);
  }

  #inputCommand(character: string) {
    if (this.settings.E) this.send(character);
    if (character !== '\r') return void (this.#line = (this.#line + character).slice(-1024));
    const line = /(?:AT|at).*/s.exec(this.#line)?.[0];
    this.#line = '';
    if (!line) return;
    this.commands.push(line);
    for (const { pattern, reply } of this.#overrides) {
      const lines = !pattern.test(line) ? undefined : typeof reply === 'function' ? reply(line) : reply;
      if (lines !== undefined) return this.say(...[lines ?? []].flat());
    }
    const { lines, action, dialString } = runCommandLine(line, this.settings);
    if (action === 'dial') return this.#dial(dialString);
    if (action === 'answer') return this.#answer();
    if (action === 'resume' && !this.#call) return this.say('NO CARRIER');
    if (action === 'resume') return void ((this.state = 'data'), this.say('CONNECT'));
    if (action === 'hangUp') this.hangUp();
    if (action === 'offHook') {
      this.stopRinging();
      this.state = 'partial';
    }
    this.say(...lines);
  }

  #dial(dialString: string) {
    if (this.#call) return this.say('ERROR');
    this.#digits += dialString.replace(/[^\dA-D*#]/g, '');
    if (dialString.endsWith(';')) {
      this.state = 'partial';
      return this.say('OK');
    }
    this.dialed.push(this.#digits);
    const farEnd = this.#options.onDial?.(this.#digits);
    this.#connectLater(() => {
      if (typeof farEnd === 'string') return this.#finish(farEnd);
      if (farEnd === null) return this.#waitForCarrier();
      if (!(farEnd instanceof ScriptedModem)) return this.#connect(farEnd);
      if (farEnd.offHook) return this.#finish('BUSY');
      this.#waitForCarrier();
      this.#calling = farEnd;
      farEnd.ring(this.#options.caller, this);
    });
  }

  #answer() {
    const ringing = this.#ringing;
    this.stopRinging();
    this.#connectLater(() => {
      const from = ringing?.from;
      if (!ringing || (from instanceof ScriptedModem && from.#calling !== this)) return this.#waitForCarrier();
      this.#connect(from);
      if (from instanceof ScriptedModem) from.#connect(this);
    });
  }

  #connectLater(then: () => void) {
    this.state = 'connecting';
    this.#timer = this.clock.after(this.#options.connectMs ?? 20, then);
  }

  #waitForCarrier() {
    this.#timer = this.clock.after(this.settings.S7! * 1000, () => this.#finish('NO CARRIER'));
  }

  #connect(farEnd?: Duplex | ScriptedModem) {
    this.#timer?.cancel();
    this.#calling = undefined;
    this.goOnline(farEnd);
    this.say(...[this.#options.connect ?? 'CONNECT 33600'].flat());
  }

  #finish(result: string) {
    this.hangUp();
    this.say(result);
  }
}

export const IAC = 255;
export const VERB = { WILL: 251, WONT: 252, DO: 253, DONT: 254 } as const;
const SB = 250;
const SE = 240;
const MAX_SUBNEGOTIATION = 256;

export type TelnetEvent =
  | { kind: 'data'; bytes: Buffer }
  | { kind: 'option'; verb: number; option: number }
  | { kind: 'subnegotiation'; bytes: Buffer };

export function escapeData(bytes: Uint8Array): Uint8Array {
  if (!bytes.includes(IAC)) return bytes;
  return Buffer.from(Buffer.from(bytes).toString('latin1').replaceAll('\xff', '\xff\xff'), 'latin1');
}

export function subnegotiation(...bytes: number[]): Buffer {
  return Buffer.from([IAC, SB, ...escapeData(Uint8Array.from(bytes)), IAC, SE]);
}

/** Parts a telnet stream (RFC 854, 855) into data and commands, however it was split on the way. */
export class TelnetDecoder {
  #state: 'data' | 'command' | 'option' | 'sub' | 'subCommand' = 'data';
  #verb = 0;
  #sub: number[] = [];

  decode(input: Buffer): TelnetEvent[] {
    if (this.#state === 'data' && !input.includes(IAC)) return [{ kind: 'data', bytes: input }];
    const events: TelnetEvent[] = [];
    const data = Buffer.allocUnsafe(input.length);
    let start = 0;
    let end = 0;
    const flush = (): void => {
      if (end > start) events.push({ kind: 'data', bytes: data.subarray(start, end) });
      start = end;
    };
    for (const byte of input) {
      const outcome = this.#step(byte);
      if (outcome === 'data') data[end++] = byte;
      else if (outcome) {
        flush();
        events.push(outcome);
      }
    }
    flush();
    return events;
  }

  #step(byte: number): TelnetEvent | 'data' | null {
    switch (this.#state) {
      case 'data':
        if (byte !== IAC) return 'data';
        this.#state = 'command';
        return null;
      case 'command':
        this.#verb = byte;
        this.#state = byte === SB ? 'sub' : byte >= VERB.WILL && byte <= VERB.DONT ? 'option' : 'data';
        return byte === IAC ? 'data' : null;
      case 'option':
        this.#state = 'data';
        return { kind: 'option', verb: this.#verb, option: byte };
      case 'sub':
        if (byte === IAC) this.#state = 'subCommand';
        else this.#keep(byte);
        return null;
      case 'subCommand':
        this.#state = byte === IAC ? 'sub' : 'data';
        if (byte !== IAC) return { kind: 'subnegotiation', bytes: Buffer.from(this.#sub.splice(0)) };
        this.#keep(byte);
        return null;
    }
  }

  #keep(byte: number): void {
    if (this.#sub.length < MAX_SUBNEGOTIATION) this.#sub.push(byte);
  }
}

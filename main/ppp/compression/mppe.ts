import { uint16 } from '../control/packet.ts';
import { decodeFrame } from '../frame.ts';
import { deriveKey } from '../login/mschap-crypto.ts';
import type { Decoded, Decoder, Encoder } from './codec.ts';
import { rc4 } from './rc4.ts';

/** The header, and the protocol inside. */
export const MPPE_OVERHEAD = 4;
const HEADER_BYTES = 2;
const FLUSHED = 0x8000;
const ENCRYPTED = 0x1000;
const COUNT_MASK = 0x0fff;

/** In stateless mode the key changes before every packet (RFC 3078 7.1), so a loss needs no reset. */
class KeyChain {
  readonly #startKey: Buffer;
  key: Buffer;
  count = COUNT_MASK;

  constructor(startKey: Buffer) {
    this.#startKey = startKey;
    this.key = deriveKey(startKey, startKey);
  }

  advance(): void {
    const interim = deriveKey(this.#startKey, this.key);
    this.key = Buffer.from(interim);
    rc4(interim, this.key);
    this.count = (this.count + 1) & COUNT_MASK;
  }
}

/** 128-bit stateless MPPE (RFC 3078). */
export class MppeEncoder implements Encoder {
  readonly #keys: KeyChain;

  constructor(startKey: Buffer) {
    this.#keys = new KeyChain(startKey);
  }

  encode(protocol: number, data: Uint8Array): Buffer {
    this.#keys.advance();
    const packet = Buffer.concat([uint16(FLUSHED | ENCRYPTED | this.#keys.count), uint16(protocol), data]);
    rc4(this.#keys.key, packet.subarray(HEADER_BYTES));
    return packet;
  }

  reset(): void {}
}

export class MppeDecoder implements Decoder {
  readonly #keys: KeyChain;

  constructor(startKey: Buffer) {
    this.#keys = new KeyChain(startKey);
  }

  decode(data: Buffer): Decoded | 'skip' {
    if (data.length <= HEADER_BYTES || !(data.readUInt16BE() & ENCRYPTED)) return 'skip';
    const steps = (data.readUInt16BE() - this.#keys.count) & COUNT_MASK;
    // A repeat or a latecomer: keys do not run backwards.
    if (steps === 0 || steps > COUNT_MASK / 2) return 'skip';
    for (let step = 0; step < steps; step++) this.#keys.advance();
    const plain = Buffer.from(data.subarray(HEADER_BYTES));
    rc4(this.#keys.key, plain);
    const frame = decodeFrame(plain);
    return frame ? { ...frame, afterLoss: steps > 1 } : 'skip';
  }

  passed(): void {}

  reset(): void {}
}

import {
  Z_BUF_ERROR,
  Z_DEFAULT_STRATEGY,
  Z_OK,
  Z_SYNC_FLUSH,
  zlibDeflate,
  zlibDeflateInit2,
  zlibInflate,
  zlibInflateInit2,
  ZStream,
} from 'pako';
import { uint16 } from '../control/packet.ts';
import { decodeFrame, encodeFrame, NO_HEADER, type Frame } from '../frame.ts';
import type { Decoded, Decoder, Encoder } from './codec.ts';

export const DEFLATE_METHOD = 8;
export const WINDOW_BITS = { least: 9, most: 15 };
const LEVEL = 6;
/** One below zlib's default: a packet is far smaller than the block that this sizes. */
const MEMORY_LEVEL = 7;
const SEQUENCE_BYTES = 2;
/** How a sync flush ends. It is left off the wire (RFC 1979 2.1). */
const FLUSH_TAIL = Buffer.of(0, 0, 0xff, 0xff);

/** Runs the stream over all of `input`. Null if it fails, or fills `room`. */
function pump(stream: ZStream, step: typeof zlibInflate, input: Uint8Array, room: number): Buffer | null {
  const output = Buffer.allocUnsafe(room);
  Object.assign(stream, { input, next_in: 0, avail_in: input.length, output, next_out: 0, avail_out: room });
  const status = step(stream, Z_SYNC_FLUSH);
  const isWhole = (status === Z_OK || status === Z_BUF_ERROR) && stream.avail_in === 0 && stream.avail_out > 0;
  return isWhole ? output.subarray(0, stream.next_out) : null;
}

/** RFC 1979. Its tables are made with the first packet, so an idle call does not hold them. */
export class DeflateEncoder implements Encoder {
  readonly #windowBits: number;
  #stream: ZStream | undefined;
  #sequence = 0;

  constructor(windowBits: number) {
    this.#windowBits = windowBits;
  }

  encode(protocol: number, data: Uint8Array): Buffer | null {
    if (!this.#stream) {
      this.#stream = new ZStream();
      zlibDeflateInit2(this.#stream, LEVEL, DEFLATE_METHOD, -this.#windowBits, MEMORY_LEVEL, Z_DEFAULT_STRATEGY);
    }
    const input = encodeFrame(protocol, data, NO_HEADER);
    const output = pump(this.#stream, zlibDeflate, input, input.length + (input.length >> 3) + 64)!;
    const body = output.subarray(0, -FLUSH_TAIL.length);
    const sequence = uint16(this.#sequence++ & 0xffff);
    // A packet that does not shrink still counts, and stays in both ends' history.
    return SEQUENCE_BYTES + body.length < data.length ? Buffer.concat([sequence, body]) : null;
  }

  reset(): void {
    this.#stream = undefined;
    this.#sequence = 0;
  }
}

export class DeflateDecoder implements Decoder {
  readonly #maxFrameBytes: number;
  #stream: ZStream | undefined;
  #sequence = 0;

  constructor(maxFrameBytes: number) {
    this.#maxFrameBytes = maxFrameBytes;
  }

  decode(data: Buffer): Decoded | 'out-of-step' {
    if (data.length <= SEQUENCE_BYTES || data.readUInt16BE() !== this.#sequence) return 'out-of-step';
    const output = this.#inflate(Buffer.concat([data.subarray(SEQUENCE_BYTES), FLUSH_TAIL]), this.#maxFrameBytes);
    return (output && decodeFrame(output)) ?? 'out-of-step';
  }

  /** Adds the packet to the history, as a stored block. */
  passed({ protocol, data }: Frame): void {
    const bytes = encodeFrame(protocol, data, NO_HEADER);
    const { length } = bytes;
    this.#inflate(Buffer.concat([Buffer.of(0, length, length >> 8, ~length, ~length >> 8), bytes]), length);
  }

  reset(): void {
    this.#stream = undefined;
    this.#sequence = 0;
  }

  #inflate(input: Buffer, limit: number): Buffer | null {
    if (!this.#stream) {
      this.#stream = new ZStream();
      zlibInflateInit2(this.#stream, -WINDOW_BITS.most);
    }
    this.#sequence = (this.#sequence + 1) & 0xffff;
    return pump(this.#stream, zlibInflate, input, limit + 1);
  }
}

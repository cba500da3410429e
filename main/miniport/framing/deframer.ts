import { WAN_ERROR } from '../../ndis/contract/wan-constants.ts';

/** Why bytes made no frame. `errors` holds WAN_ERROR bits, and is 0 where no frame had begun. */
export interface Loss {
  errors: number;
  reason: string;
}

export interface DeframerSink {
  frame(frame: Buffer): void;
  /** `raw` is only valid during the call. */
  lost(loss: Loss, raw: Buffer): void;
}

export interface Decoding {
  delimiter: number;
  /** The longest that a frame can be on the line. */
  maxRawSize: number;
  /** Takes what lies between two delimiters. Null means that it was only filler. */
  decode(raw: Buffer): Buffer | Loss | null;
}

export const TOO_LONG: Loss = { errors: WAN_ERROR.BUFFEROVERRUN, reason: 'frame too long' };
const UNFRAMED: Loss = { errors: 0, reason: 'outside any frame' };
const NOTHING = Buffer.alloc(0);

/** Cuts a byte stream at its delimiters. It keeps the bytes as they came, so that what makes no frame can be shown. */
export class Deframer {
  decoding: Decoding;
  readonly #sink: DeframerSink;
  #partial = NOTHING;
  #partialSize = 0;
  #afterDelimiter = false;

  constructor(decoding: Decoding, sink: DeframerSink) {
    this.decoding = decoding;
    this.#sink = sink;
  }

  get isMidFrame(): boolean {
    return this.#partialSize > 0;
  }

  push(bytes: Buffer): void {
    for (let start = 0; start < bytes.length;) {
      const { delimiter } = this.decoding;
      const end = bytes[start] === delimiter ? start : bytes.indexOf(delimiter, start);
      if (end < 0) return this.#keep(bytes, start, bytes.length);
      if (this.isMidFrame) {
        this.#keep(bytes, start, end);
        if (this.isMidFrame) this.#decode(this.#takePartial());
      } else if (end > start) {
        this.#decode(bytes.subarray(start, end));
      }
      this.#afterDelimiter = true;
      start = end + 1;
    }
  }

  /** Gives up on the bytes that are waiting for a delimiter. */
  flush(loss: Loss): void {
    if (this.isMidFrame) this.#lose(loss, this.#takePartial());
    this.#afterDelimiter = false;
  }

  #decode(raw: Buffer): void {
    const result = raw.length > this.decoding.maxRawSize ? TOO_LONG : this.decoding.decode(raw);
    if (Buffer.isBuffer(result)) this.#sink.frame(result);
    else if (result) this.#lose(result, raw);
  }

  /** A banner or a prompt is not line noise, and the rest of a frame that was given up is not a second loss. */
  #lose(loss: Loss, raw: Buffer): void {
    this.#sink.lost(this.#afterDelimiter ? loss : UNFRAMED, raw);
  }

  #keep(bytes: Buffer, start: number, end: number): void {
    const size = this.#partialSize + end - start;
    if (size > this.#partial.length) {
      this.#partial = Buffer.concat([this.#partial.subarray(0, this.#partialSize)], 2 * size);
    }
    bytes.copy(this.#partial, this.#partialSize, start, end);
    this.#partialSize = size;
    if (size > this.decoding.maxRawSize) {
      this.flush(TOO_LONG);
      this.#partial = NOTHING;
    }
  }

  #takePartial(): Buffer {
    const raw = this.#partial.subarray(0, this.#partialSize);
    this.#partialSize = 0;
    return raw;
  }
}

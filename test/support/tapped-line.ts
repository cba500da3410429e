import { Duplex } from 'node:stream';

import { encodeHdlc, ESCAPE_ALL_CONTROLS } from '../../main/miniport/framing/hdlc.ts';
import { decodeFrame } from '../../main/ppp/frame.ts';

export type Sender = 'offhook' | 'pppd';
const FLAG = 0x7e;

function unescaped(raw: Buffer) {
  const bytes = raw.toString('latin1').replace(/\}(.)/gs, (_, byte) => String.fromCharCode(byte.charCodeAt(0) ^ 0x20));
  return Buffer.from(bytes, 'latin1').subarray(0, -2);
}

/** Sits between a modem and the guest's line: it records frames, and can lose or add one. */
export class TappedLine extends Duplex {
  readonly frames: { from: Sender; protocol: number; data: Buffer; raw: Buffer }[] = [];
  loses = (_frame: (typeof this.frames)[number]) => false;
  readonly #line: Duplex;
  readonly #partial = { offhook: Buffer.alloc(0), pppd: Buffer.alloc(0) };

  constructor(line: Duplex) {
    super();
    this.#line = line;
    const onData = (bytes: Buffer) => this.#pass('pppd', bytes, (passed) => this.push(passed));
    line.on('data', onData);
    this.on('close', () => line.off('data', onData));
  }

  of(from: Sender, protocol: number, code?: number) {
    return this.frames.filter(
      (frame) => frame.from === from && frame.protocol === protocol && (code === undefined || frame.data[0] === code),
    );
  }

  tellPppd(hex: string) {
    this.#line.write(Buffer.concat([Buffer.of(FLAG), encodeHdlc(Buffer.from(hex, 'hex'), ESCAPE_ALL_CONTROLS)]));
  }

  override _read() {}

  override _write(bytes: Buffer, _encoding: string, done: () => void) {
    this.#pass('offhook', bytes, (passed) => this.#line.write(passed));
    done();
  }

  #pass(from: Sender, bytes: Buffer, forward: (bytes: Buffer) => void) {
    let rest = Buffer.concat([this.#partial[from], bytes]);
    for (let end; (end = rest.indexOf(FLAG)) >= 0; rest = rest.subarray(end + 1)) {
      const raw = rest.subarray(0, end);
      const frame = decodeFrame(unescaped(raw));
      if (frame) this.frames.push({ ...frame, from, raw });
      if (!frame || !this.loses(this.frames.at(-1)!)) forward(rest.subarray(0, end + 1));
    }
    this.#partial[from] = rest;
  }
}

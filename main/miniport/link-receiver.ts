import type { Clock, Timer } from '../common/clock.ts';
import { FRAMING, WAN_ERROR } from '../ndis/contract/wan-constants.ts';
import type { LinkInfo } from '../ndis/contract/wan-structures.ts';
import { Deframer, type Decoding, type DeframerSink, type Loss } from './framing/deframer.ts';
import { hdlcDecoding, lastLcpFrameIn, provesPpp } from './framing/hdlc.ts';
import { provesSlip, slipDecoding } from './framing/slip.ts';
import { FRAME_SLACK, framingOf, type Framing } from './link-info.ts';

export interface ReceiverSink extends DeframerSink {
  /** After each run of frames and losses. */
  batchDone(): void;
}

type Framed = Exclude<Framing, 'passThrough'>;

const FRAMED: Record<Framed, { bits: number; proves(frame: Buffer): boolean; decoding(info: LinkInfo): Decoding }> = {
  slip: {
    bits: FRAMING.SLIP_FRAMING | FRAMING.SLIP_VJ_AUTODETECT,
    proves: provesSlip,
    decoding: (info) => slipDecoding(info.maxRecvFrameSize + FRAME_SLACK),
  },
  ppp: {
    bits: FRAMING.PPP_FRAMING,
    proves: provesPpp,
    decoding: (info) => hdlcDecoding(info.maxRecvFrameSize + FRAME_SLACK, info.recvAccm),
  },
};

const QUIET_MS = 2_000;
const TAIL_SIZE = 512;
const NOTHING = Buffer.alloc(0);
const STALLED: Loss = { errors: WAN_ERROR.TIMEOUT, reason: 'frame never finished' };
const CUT_OFF: Loss = { errors: 0, reason: 'left over when the link ended' };

/** Turns a link's received bytes into frames. To detect the framing, it runs both deframers side by side. */
export class LinkReceiver {
  readonly #clock: Clock;
  readonly #sink: ReceiverSink;
  #deframers = new Map<Framed, Deframer>();
  /** Null asks for detection. */
  #framing: Framing | null | undefined;
  #detected: Framed | null = null;
  #watchesForSilence = true;
  #quietTimer: Timer | undefined;
  /** The latest pass-through bytes, and after a switch those of them that are still to be deframed. */
  #tail: Buffer = NOTHING;

  constructor(info: LinkInfo, clock: Clock, sink: ReceiverSink) {
    this.#clock = clock;
    this.#sink = sink;
    this.configure(info);
  }

  get detectedBits(): number {
    return this.#detected ? FRAMED[this.#detected].bits : 0;
  }

  configure(info: LinkInfo): void {
    const framing = framingOf(info.recvFramingBits);
    const kinds: Framed[] = framing === 'passThrough' ? [] : framing ? [framing] : ['slip', 'ppp'];
    if (framing !== this.#framing) this.#switchTo(framing);
    this.#deframers = new Map(kinds.map((kind) => [kind, this.#deframerFor(kind, FRAMED[kind].decoding(info))]));
  }

  push(bytes: Buffer): void {
    if (this.#framing === 'passThrough') {
      this.#tail = Buffer.concat([this.#tail, bytes.subarray(-TAIL_SIZE)]).subarray(-TAIL_SIZE);
      this.#sink.frame(bytes);
    } else {
      this.#deframe(bytes);
    }
    this.#sink.batchDone();
  }

  stop(): void {
    this.#watchesForSilence = false;
    this.#quietTimer?.cancel();
    this.#flush(CUT_OFF);
  }

  /** A server starts LCP right behind its last prompt. Catching that request saves waiting for it to be sent again. */
  #switchTo(framing: Framing | null): void {
    const missed = this.#framing === 'passThrough' && framing !== 'slip' ? lastLcpFrameIn(this.#tail) : null;
    this.#framing = framing;
    this.#detected = null;
    this.#quietTimer?.cancel();
    this.#tail = missed ?? NOTHING;
    if (missed) queueMicrotask(() => this.#tail === missed && this.push(NOTHING));
  }

  #deframe(bytes: Buffer): void {
    const stream = this.#tail.length > 0 ? Buffer.concat([this.#tail, bytes]) : bytes;
    this.#tail = NOTHING;
    for (const deframer of this.#deframers.values()) deframer.push(stream);
    // A login prompt meets no flag, so silence has to end it. Once frames flow, silence is more likely a retrain.
    this.#quietTimer?.cancel();
    this.#quietTimer = undefined;
    if (this.#watchesForSilence && this.#current()?.isMidFrame) {
      this.#quietTimer = this.#clock.after(QUIET_MS, () => this.#flush(STALLED));
    }
  }

  /** The one whose losses count. */
  #current(): Deframer | undefined {
    return this.#framing === 'passThrough' ? undefined : this.#deframers.get(this.#framing ?? this.#detected ?? 'ppp');
  }

  #deframerFor(kind: Framed, decoding: Decoding): Deframer {
    const deframer: Deframer =
      this.#deframers.get(kind) ??
      new Deframer(decoding, {
        frame: (frame) => this.#onFrame(kind, frame),
        lost: (loss, raw) => deframer === this.#current() && this.#sink.lost(loss, raw),
      });
    deframer.decoding = decoding;
    return deframer;
  }

  #onFrame(kind: Framed, frame: Buffer): void {
    if (this.#framing === null && FRAMED[kind].proves(frame)) this.#detected = kind;
    if (kind !== (this.#framing ?? this.#detected)) return;
    this.#watchesForSilence = false;
    this.#sink.frame(frame);
  }

  #flush(loss: Loss): void {
    this.#current()?.flush(loss);
    this.#sink.batchDone();
  }
}

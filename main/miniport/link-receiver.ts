import type { Clock, Timer } from '../common/clock.ts';
import { WAN_ERROR } from '../ndis/contract/wan-constants.ts';
import type { LinkInfo } from '../ndis/contract/wan-structures.ts';
import { Deframer, type DeframerSink, type Loss } from './framing/deframer.ts';
import { hdlcDecoding } from './framing/hdlc.ts';
import { FRAME_SLACK } from './link-info.ts';

export interface ReceiverSink extends DeframerSink {
  /** After each run of frames and losses. */
  batchDone(): void;
}

const QUIET_MS = 2_000;
const STALLED: Loss = { errors: WAN_ERROR.TIMEOUT, reason: 'frame never finished' };
const CUT_OFF: Loss = { errors: 0, reason: 'left over when the link ended' };

/** Turns a link's received bytes into frames. */
export class LinkReceiver {
  readonly #clock: Clock;
  readonly #sink: ReceiverSink;
  readonly #deframer: Deframer;
  #watchesForSilence = true;
  #quietTimer: Timer | undefined;

  constructor(info: LinkInfo, clock: Clock, sink: ReceiverSink) {
    this.#clock = clock;
    this.#sink = sink;
    this.#deframer = new Deframer(hdlcDecoding(info.maxRecvFrameSize + FRAME_SLACK, info.recvAccm), {
      frame: (frame) => {
        this.#watchesForSilence = false;
        sink.frame(frame);
      },
      lost: (loss, raw) => sink.lost(loss, raw),
    });
  }

  configure(info: LinkInfo): void {
    this.#deframer.decoding = hdlcDecoding(info.maxRecvFrameSize + FRAME_SLACK, info.recvAccm);
  }

  push(bytes: Buffer): void {
    this.#quietTimer?.cancel();
    this.#deframer.push(bytes);
    // A login prompt meets no flag, so silence has to end it. Once frames flow, silence is more likely a retrain.
    if (this.#watchesForSilence && this.#deframer.isMidFrame) {
      this.#quietTimer = this.#clock.after(QUIET_MS, () => this.#flush(STALLED));
    }
    this.#sink.batchDone();
  }

  stop(): void {
    this.#watchesForSilence = false;
    this.#quietTimer?.cancel();
    this.#flush(CUT_OFF);
  }

  #flush(loss: Loss): void {
    this.#deframer.flush(loss);
    this.#sink.batchDone();
  }
}

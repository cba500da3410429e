import { LIMITS } from '../limits.ts';
import { Alarm } from './alarm.ts';
import type { Channel } from './channel.ts';
import { Congestion } from './congestion.ts';
import { Flight, type Piece } from './flight.ts';
import { LineBudget } from './line-budget.ts';
import { Recovery } from './recovery.ts';
import { FIN, NO_DATA, PSH, type Range } from './segment.ts';
import type { Terms } from './terms.ts';

const HEADERS_BYTES = 60;

/** The sending half's view of an incoming segment, in stream positions. */
export interface Acknowledgement {
  upTo: number;
  window: number;
  /** Where the segment stands in the peer's own stream. */
  peerPosition: number;
  isBare: boolean;
  blocks: Range[];
  echoedAt: number | undefined;
}

export interface SenderOutput {
  transmit(position: number, flags: number, data: Buffer): void;
  gaveUp(): void;
}

/** The outgoing half of a connection: cuts the stream into segments, and repeats them until they arrive. */
export class Sender {
  /** SND.UNA and SND.NXT. The FIN counts as one position. */
  readonly outstanding: Range = { start: 0, end: 0 };

  readonly #channel: Channel;
  readonly #terms: Terms;
  readonly #output: SenderOutput;
  readonly #budget: LineBudget;
  readonly #flight: Flight;
  readonly #congestion: Congestion;
  readonly #recovery: Recovery;
  /** Retransmits, or with nothing in flight probes a closed window. */
  readonly #timeout: Alarm;
  readonly #reorderWait: Alarm;
  #unsent = NO_DATA;
  #fin: 'unwanted' | 'wanted' | 'sent' = 'unwanted';
  #peer: { window: number; largestWindow: number; position: number };
  #shortSegmentEnd = 0;
  #timerStartedAt = 0;
  #progressAt = 0;
  #stopped = false;

  constructor(channel: Channel, terms: Terms, output: SenderOutput) {
    const { clock } = channel.ip;
    this.#channel = channel;
    this.#terms = terms;
    this.#output = output;
    this.#peer = { window: terms.peerWindow, largestWindow: terms.peerWindow, position: 0 };
    this.#budget = new LineBudget(channel.ip, channel.mss);
    this.#flight = new Flight(clock, terms.roundTrip);
    this.#congestion = new Congestion(terms, this.#budget);
    this.#recovery = new Recovery(this.#flight, this.#congestion, terms);
    this.#timeout = new Alarm(clock, () => this.#timedOut());
    this.#reorderWait = new Alarm(clock, () => {
      this.#findLosses();
      this.flush();
    });
  }

  get unsentBytes(): number {
    return this.#unsent.length;
  }

  get finSent(): boolean {
    return this.#fin === 'sent';
  }

  get finished(): boolean {
    return this.finSent && !this.#flight.oldest;
  }

  /** A peer may wait for a second segment before it acknowledges. */
  get awaitedBytes(): number {
    const bytes = this.outstanding.end - this.outstanding.start;
    return bytes && Math.min(bytes, 2 * this.#terms.segmentBytes) + 2 * HEADERS_BYTES;
  }

  write(data: Buffer): void {
    this.#unsent = Buffer.concat([this.#unsent, data]);
    if (!this.#timeout.isSet && this.#now() - this.#progressAt > this.#timeoutMs()) this.#congestion.restartAfterIdle();
    this.flush();
  }

  end(): void {
    if (this.#fin === 'unwanted') this.#fin = 'wanted';
    this.flush();
  }

  /** Sends nothing: `flush` follows once the rest of the segment has been taken. */
  acknowledge({ upTo, window, peerPosition, isBare, blocks, echoedAt }: Acknowledgement): void {
    const { outstanding } = this;
    if (upTo < outstanding.start) return;
    const advanced = upTo > outstanding.start;
    const isDuplicate = !advanced && isBare && window === this.#peer.window && window > 0 && upTo < outstanding.end;
    const reopened = this.#peer.window === 0 && window > 0;
    if (advanced || peerPosition >= this.#peer.position) {
      this.#peer = { window, largestWindow: Math.max(window, this.#peer.largestWindow), position: peerPosition };
    }
    // A peer may keep its window closed for as long as it keeps answering (RFC 9293 3.8.6.1).
    if (advanced || reopened || window === 0) this.#progressAt = this.#now();

    outstanding.start = upTo;
    const delivery = this.#flight.acknowledge(upTo, blocks, echoedAt);
    if (delivery.bytes > 0) this.#budget.delivered(delivery.bytes);
    if (advanced) {
      // A repeated segment can be timed only by its timestamp (Karn), and a duplicate's answer echoes an old one.
      const answersDuplicate = blocks[0] !== undefined && blocks[0].end <= upTo;
      const echoed = answersDuplicate ? undefined : echoedAt;
      const sentAt = delivery.passed.some(({ resent }) => resent) ? echoed : delivery.passed.at(-1)?.sentAt;
      if (sentAt !== undefined) this.#terms.roundTrip.sample(this.#now() - sentAt);
      this.#recovery.advanced(outstanding, delivery, echoedAt);
    } else if (isDuplicate) this.#recovery.duplicated(outstanding);
    if (advanced || reopened || delivery.bytes > 0) this.#startTimer();
    this.#findLosses();
  }

  /** Sends all that the windows allow, repairs first. */
  flush(): void {
    while (!this.#stopped && (this.#flight.firstLost ? this.#resend(this.#flight.firstLost) : this.#sendNew()));
    const waiting = this.#flight.oldest !== undefined || this.#unsent.length > 0 || this.#fin === 'wanted';
    if (this.#stopped || !waiting) this.#timeout.clear();
    else if (!this.#timeout.isSet) {
      this.#progressAt = this.#now();
      this.#startTimer();
    }
  }

  stop(): void {
    this.#stopped = true;
    this.#timeout.clear();
    this.#reorderWait.clear();
  }

  #resend(piece: Piece): boolean {
    if (!this.#recovery.admits(piece.data.length)) return false;
    this.#flight.resend(piece);
    if (piece === this.#flight.oldest) this.#startTimer();
    this.#transmit(piece);
    return true;
  }

  #sendNew(): boolean {
    const { outstanding } = this;
    const { segmentBytes } = this.#terms;
    const room = outstanding.start + this.#peer.window - outstanding.end;
    const length = Math.min(this.#unsent.length, segmentBytes, room);
    const emptiesBuffer = length === this.#unsent.length;
    const fin = this.#fin === 'wanted' && emptiesBuffer && room > length;
    if (length <= 0 && !fin) return false;

    const isShort = length < segmentBytes;
    if (isShort && !fin && this.#flight.oldest) {
      // Nagle's rule, counting only short segments, and no silly windows (RFC 9293 3.7.4 and 3.8.6.2.1).
      if (emptiesBuffer ? this.#shortSegmentEnd > outstanding.start : length < this.#peer.largestWindow / 2)
        return false;
    }
    if (!this.#recovery.admits(length)) return false;

    const range = { start: outstanding.end, end: outstanding.end + length + (fin ? 1 : 0) };
    const piece = this.#flight.add(range, Buffer.from(this.#unsent.subarray(0, length)));
    this.#unsent = emptiesBuffer ? NO_DATA : this.#unsent.subarray(length);
    outstanding.end = range.end;
    if (isShort) this.#shortSegmentEnd = range.end;
    if (fin) this.#fin = 'sent';
    this.#transmit(piece);
    return true;
  }

  #transmit({ start, end, data }: Piece): void {
    const isNewest = end === this.outstanding.end && this.#unsent.length === 0;
    this.#output.transmit(start, (end - start > data.length ? FIN : 0) | (isNewest ? PSH : 0), data);
  }

  #findLosses(): void {
    const wait = this.#recovery.findLosses(this.outstanding);
    if (wait === undefined) this.#reorderWait.clear();
    else this.#reorderWait.set(wait);
  }

  #startTimer(): void {
    this.#timerStartedAt = this.#now();
    this.#timeout.set(Math.min(this.#terms.roundTrip.timeout(0), this.#terms.roundTrip.probeTimeout(0)));
  }

  #timedOut(): void {
    const now = this.#now();
    // The line's share is added only now, since other connections may have joined the queue meanwhile.
    const timeoutMs = this.#timeoutMs();
    const tail = this.#recovery.mayProbe ? this.#flight.newestTravelling : undefined;
    const probeMs = tail ? this.#terms.roundTrip.probeTimeout(this.#channel.queueMs()) : Infinity;
    const remaining = this.#timerStartedAt + Math.min(timeoutMs, probeMs) - now;
    if (remaining >= 1) return this.#timeout.set(remaining);
    if (tail && probeMs < timeoutMs) return this.#probe(tail);
    if (now - this.#progressAt >= LIMITS.unacknowledgedMs + this.#channel.queueMs()) return this.#output.gaveUp();

    this.#terms.roundTrip.backOff();
    this.#startTimer();
    if (this.#flight.oldest) {
      this.#recovery.timedOut(this.outstanding, now);
      this.flush();
    } else {
      // An old sequence number makes the peer state its window.
      this.#output.transmit(this.outstanding.start - 1, 0, NO_DATA);
    }
  }

  /** Nothing follows the last segment to reveal its loss, so it is sent again (RFC 8985 7). */
  #probe(tail: Piece): void {
    this.#recovery.probed(this.#now());
    this.#flight.resend(tail);
    this.#startTimer();
    this.#transmit(tail);
  }

  #timeoutMs(): number {
    return this.#terms.roundTrip.timeout(this.#channel.queueMs());
  }

  #now(): number {
    return this.#channel.ip.clock.now();
  }
}

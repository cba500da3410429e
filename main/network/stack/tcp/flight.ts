import type { Clock } from '../../../common/clock.ts';
import type { RoundTrip } from './round-trip.ts';
import type { Range } from './segment.ts';

export const DUPLICATE_THRESHOLD = 3;

/** A segment that the peer has not acknowledged. One that is longer than its data ends with the FIN. */
export interface Piece extends Range {
  data: Buffer;
  /** `held` means that the peer has it beyond a gap. */
  status: 'travelling' | 'held' | 'lost';
  sentAt: number;
  /** Counts transmissions, since many can share one instant. */
  order: number;
  resent: boolean;
}

export interface Delivery {
  /** What the peer had not confirmed before, in either way. */
  bytes: number;
  /** The pieces that the cumulative acknowledgement passed. */
  passed: Piece[];
}

const sizeOf = ({ start, end }: Range): number => end - start;

/** The segments under way, and which of them are lost: those that a later one has overtaken (RACK, RFC 8985). */
export class Flight {
  readonly #clock: Clock;
  readonly #roundTrip: RoundTrip;
  readonly #pieces: Piece[] = [];
  #transmissions = 0;
  #newestDelivered = { order: 0, roundTripMs: 0 };
  #pathReorders = false;

  constructor(clock: Clock, roundTrip: RoundTrip) {
    this.#clock = clock;
    this.#roundTrip = roundTrip;
  }

  get oldest(): Piece | undefined {
    return this.#pieces[0];
  }

  get newestTravelling(): Piece | undefined {
    return this.#pieces.findLast(({ status }) => status === 'travelling');
  }

  get firstLost(): Piece | undefined {
    return this.#pieces.find(({ status }) => status === 'lost');
  }

  get travellingBytes(): number {
    return this.#pieces.reduce((sum, piece) => sum + (piece.status === 'travelling' ? sizeOf(piece) : 0), 0);
  }

  add(range: Range, data: Buffer): Piece {
    const piece = { ...range, data, ...this.#departure(), resent: false };
    this.#pieces.push(piece);
    return piece;
  }

  resend(piece: Piece): void {
    Object.assign(piece, this.#departure(), { resent: true });
  }

  acknowledge(upTo: number, blocks: Range[], echoedAt: number | undefined): Delivery {
    let bytes = 0;
    for (const piece of this.#pieces) {
      const covered = piece.end <= upTo || blocks.some(({ start, end }) => start <= piece.start && piece.end <= end);
      if (!covered || piece.status === 'held') continue;
      piece.status = 'held';
      bytes += sizeOf(piece);
      // What arrives beyond a gap does not change the timestamp that the peer echoes.
      this.#noteDelivery(piece, piece.end <= upTo ? echoedAt : undefined);
    }
    const passed = this.#pieces.splice(0, this.#pieces.findLastIndex(({ end }) => end <= upTo) + 1);
    const cut = this.oldest;
    if (cut && cut.start < upTo) {
      cut.data = cut.data.subarray(upTo - cut.start);
      cut.start = upTo;
    }
    return { bytes, passed };
  }

  /** Marks what is overdue. Returns how soon to look again, if something overtaken may yet arrive. */
  markOvertaken(recovering: boolean): number | undefined {
    const { order, roundTripMs } = this.#newestDelivered;
    const held = this.#pieces.filter(({ status }) => status === 'held').length;
    const certain = !this.#pathReorders && (recovering || held >= DUPLICATE_THRESHOLD);
    const grace = certain ? 0 : Math.min(this.#roundTrip.shortest, roundTripMs) / 4;
    let wait: number | undefined;
    for (const piece of this.#pieces) {
      if (piece.status !== 'travelling' || piece.order >= order) continue;
      const remaining = piece.sentAt + roundTripMs + grace - this.#clock.now();
      if (remaining < 1) piece.status = 'lost';
      else wait = Math.max(wait ?? 0, remaining);
    }
    return wait;
  }

  /** A peer that holds the oldest piece without acknowledging it has thrown away what it held (RFC 2018 8). */
  markAllLost(): void {
    const reneged = this.oldest?.status === 'held';
    for (const piece of this.#pieces) if (reneged || piece.status !== 'held') piece.status = 'lost';
  }

  unmarkLost(): void {
    for (const piece of this.#pieces) if (piece.status === 'lost') piece.status = 'travelling';
  }

  #departure(): Pick<Piece, 'status' | 'sentAt' | 'order'> {
    return { status: 'travelling', sentAt: this.#clock.now(), order: ++this.#transmissions };
  }

  #noteDelivery({ order, sentAt, resent }: Piece, echoedAt: number | undefined): void {
    const roundTripMs = this.#clock.now() - sentAt;
    const mayBeOriginal =
      echoedAt === undefined ? roundTripMs < this.#roundTrip.shortest : echoedAt < Math.floor(sentAt);
    if (resent && mayBeOriginal) return;
    if (order > this.#newestDelivered.order) this.#newestDelivered = { order, roundTripMs };
    else if (!resent) this.#pathReorders = true;
  }
}

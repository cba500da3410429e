import type { LineBudget } from './line-budget.ts';
import type { RoundTrip } from './round-trip.ts';
import type { Timestamps } from './timestamps.ts';

/** What a handshake agreed and learned. */
export interface Terms {
  /** The sequence numbers of each direction's first byte. */
  sendOrigin: number;
  receiveOrigin: number;
  /** The data in a full segment. */
  segmentBytes: number;
  peerWindow: number;
  sack: boolean;
  timestamps: Timestamps | null;
  roundTrip: RoundTrip;
  receiveBudget: LineBudget;
  synRepeated: boolean;
}

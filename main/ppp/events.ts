import type { AuthMethod } from '../../shared/entry.ts';
import type { Failure } from '../../shared/ras-errors.ts';

export type PppPhase = 'negotiating' | 'authenticating' | 'networking';

export interface NetworkDetails {
  localAddress: string;
  /** Null where the peer names no address of its own, as cellular modems do. */
  remoteAddress: string | null;
  dns: string[];
  mtu: number;
  /** How the peer logged in, or else how we did. */
  auth: AuthMethod | 'none';
  /** The name that the peer logged in with. */
  peerUser: string | null;
  encryption: 'mppe-128' | null;
}

export interface SessionEvents {
  phase: [phase: PppPhase];
  /** IP can flow. It comes again after each `down`, perhaps with other details. */
  up: [details: NetworkDetails];
  /** The peer is renegotiating; `up` or `closed` follows. */
  down: [];
  packet: [packet: Uint8Array];
  /** `hasRoom` has become true. */
  room: [];
  /** Comes exactly once, and last; the line can then be dropped. `phase` is where things stood. 631 after `close()`. */
  closed: [cause: Failure, phase: PppPhase];
}

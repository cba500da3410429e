import type { AuthMethod } from './entry.ts';
import type { Failure } from './ras-errors.ts';

/** In the order that a call passes through them. */
export type ConnectionState =
  | 'opening'
  | 'dialing'
  | 'answering'
  | 'negotiating'
  | 'authenticating'
  | 'networking'
  | 'connected'
  | 'disconnecting'
  | 'ended';

export type CallDirection = 'outgoing' | 'incoming';

/** What was agreed. What does not apply is null. */
export interface LinkDetails {
  localAddress: string | null;
  remoteAddress: string | null;
  dns: string[];
  auth: AuthMethod | 'none';
  encryption: 'mppe-128' | null;
  interface: string | null;
  proxy: string | null;
}

export interface Counters {
  bytesSent: number;
  bytesReceived: number;
  framesSent: number;
  framesReceived: number;
  /** Frames that arrived damaged. */
  errors: number;
}

/** What a live connection and its line in the call log have in common. Times are milliseconds since 1970. */
export interface CallFacts extends Counters {
  entryId: string | null;
  /** The entry's name, or the caller's. */
  name: string;
  number: string;
  direction: CallDirection;
  device: string;
  user: string;
  startedAt: number;
  /** Null while, or if, the call has not come up. */
  connectedAt: number | null;
  /** The line's bit/s. */
  speed: number | null;
  link: LinkDetails | null;
}

export interface Connection extends CallFacts {
  id: string;
  state: ConnectionState;
  /** The furthest state before the call began to end: where a failure happened. */
  reached: ConnectionState;
  warnings: string[];
  /** Why it ended; set from `disconnecting` on. 631 is a requested hang-up. */
  end: Failure | null;
  /** Its line in the call log, once there is one. */
  callId: number | null;
}

export interface CallRecord extends CallFacts, Failure {
  id: number;
  endedAt: number;
}

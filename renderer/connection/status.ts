import type { Connection } from '../../shared/connection.ts';
import { type Failure, isFailure } from '../../shared/ras-errors.ts';
import type { Status } from '../components/StatusDot.vue';

/** Why the call ended, unless that was the user's wish. */
export function faultOf({ end }: Connection): Failure | null {
  return end && !isFailure(end, 'USER_DISCONNECTION') ? end : null;
}

export function statusOf(connection: Connection): Status {
  if (connection.state === 'connected') return 'good';
  if (connection.state !== 'ended') return 'busy';
  return faultOf(connection) ? 'bad' : 'idle';
}

import type { CallFacts, CallRecord, Connection } from '../../shared/connection.ts';
import { type Failure, isFailure } from '../../shared/ras-errors.ts';
import type { Status } from '../components/StatusDot.vue';
import type { Place } from '../state/navigation.ts';

/** Why the call ended, unless that was the wish of the user, or of a caller who had logged in. */
export function faultOf(call: Connection | CallRecord): Failure | null {
  const end = 'end' in call ? call.end : call;
  if (!end || isFailure(end, 'USER_DISCONNECTION')) return null;
  const hadLoggedIn = call.direction === 'incoming' && call.connectedAt !== null;
  return hadLoggedIn && isFailure(end, 'PPP_REMOTE_TERMINATED', 'REMOTE_DISCONNECTION') ? null : end;
}

/** An ending that the user's own settings asked for: worth telling, but no alarm. */
export function isOwnLimit(end: Failure): boolean {
  return isFailure(end, 'IDLE_TIMEOUT', 'PPP_SESSION_TIMEOUT');
}

export function statusOf(connection: Connection): Status {
  if (connection.state === 'connected') return 'good';
  if (connection.state !== 'ended') return 'busy';
  const fault = faultOf(connection);
  return fault && !isOwnLimit(fault) ? 'bad' : 'idle';
}

export function titleOf({ name, number, user }: CallFacts): string {
  return name || number || user || 'Unknown caller';
}

/** The screen that shows a connection. */
export function homeOf({ id, entryId, mode }: Connection): Place {
  return entryId === null || mode === 'terminal' ? ['connection', id] : ['phonebook', entryId];
}

import type { CallRecord } from '../../shared/connection.ts';
import type { Status } from '../components/StatusDot.vue';
import { faultOf } from '../connection/status.ts';
import { formatDuration } from '../format.ts';

export function outcomeOf(call: CallRecord): Status {
  if (call.connectedAt !== null) return 'good';
  return faultOf(call) ? 'bad' : 'idle';
}

export function timeConnected({ connectedAt, endedAt }: CallRecord): string | null {
  return connectedAt === null ? null : formatDuration(endedAt - connectedAt);
}

import type { TraceSink } from '../../shared/trace.ts';
import { nameOf } from './contract/flags.ts';
import type { WanMiniport } from './contract/miniport.ts';
import { OID, type Oid } from './contract/oids.ts';
import type { ReplyOf, RequestOf } from './contract/requests.ts';
import { NDIS_STATUS, NdisError } from './contract/status.ts';

/** Notes a request before the indications that it causes, and its status unless that is SUCCESS. */
export function tracedRequest<O extends Oid>(
  miniport: WanMiniport,
  trace: TraceSink,
  oid: O,
  request: RequestOf<O>,
  detail?: string,
): ReplyOf<O> {
  const name = `OID_${nameOf(OID, oid)}`;
  const noteRefusal = (error: unknown): void => {
    const status = error instanceof NdisError ? nameOf(NDIS_STATUS, error.status) : 'FAILURE';
    trace({ kind: 'oid', text: `${name} refused: NDIS_STATUS_${status}` });
  };
  trace({ kind: 'oid', text: detail ? `${name} ${detail}` : name });
  try {
    const reply = miniport.request(oid, request);
    if (reply instanceof Promise) reply.catch(noteRefusal);
    return reply;
  } catch (error) {
    noteRefusal(error);
    throw error;
  }
}

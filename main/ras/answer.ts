import { failureOf } from '../../shared/ras-errors.ts';
import type { TapiCall } from '../ndis/tapi-call.ts';
import type { PppOptions } from '../ppp/options.ts';
import type { Attach } from './carry-packets.ts';
import { carryPpp } from './carry-ppp.ts';
import type { LiveConnection } from './live-connection.ts';

export interface AnswerPlan {
  ppp: Pick<PppOptions, 'demand' | 'ipv4'>;
  attach: Attach;
}

/** Answers one offered call and sees it through. Never rejects: how it ended is in the connection. */
export async function answer(connection: LiveConnection, call: TapiCall, plan: AnswerPlan): Promise<void> {
  try {
    call.attachTrace(connection.trace);
    call.answer();
    await carryPpp(connection, call, plan.ppp, plan.attach);
  } catch (error) {
    connection.beginEnding(failureOf(error));
  }
  await call.close();
  connection.endCall();
  connection.finish();
}

import type { EntrySettings } from '../../shared/entry.ts';
import { failureOf } from '../../shared/ras-errors.ts';
import type { TapiLine } from '../ndis/tapi-line.ts';
import type { Attach } from './carry-packets.ts';
import { carryPpp } from './carry-ppp.ts';
import type { LiveConnection } from './live-connection.ts';

export interface DialPlan {
  entry: EntrySettings;
  password: string;
  /** Opens the line to call on, and names its device. */
  openLine(): { line: TapiLine; device: string };
  attach: Attach;
}

/** Places one call and sees it through. Never rejects: how it ended is in the connection. */
export async function dial(connection: LiveConnection, plan: DialPlan): Promise<void> {
  const { entry, password } = plan;
  let line: TapiLine | undefined;
  try {
    const opened = plan.openLine();
    line = opened.line;
    connection.update({ device: opened.device });
    const call = line.makeCall(connection.status.number, null, connection.trace);
    call.on('state', (state) => state === 'DIALING' && connection.enter('dialing'));
    const login = { user: entry.user, password, methods: entry.authMethods };
    const { localAddress, remoteAddress } = entry;
    const ipv4 = { localAddress, assignPeerAddress: remoteAddress ? () => remoteAddress : undefined };
    await carryPpp(connection, call, { login, ipv4 }, plan.attach);
  } catch (error) {
    connection.beginEnding(failureOf(error));
  }
  await line?.close();
  connection.endCall();
  connection.finish();
}

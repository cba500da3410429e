import { unlessAborted, withDeadline } from '../common/clock.ts';
import type { TapiCall } from '../ndis/tapi-call.ts';
import type { PppOptions } from '../ppp/options.ts';
import { PppSession } from '../ppp/session.ts';
import { type Attach, carryPackets } from './carry-packets.ts';
import type { LiveConnection } from './live-connection.ts';
import { runPppOn } from './ppp-wire.ts';

const DRAIN_DEADLINE_MS = 1000;

/** Waits for the carrier, then runs PPP until it closes and its last frame has left. */
export async function carryPpp(
  connection: LiveConnection,
  call: TapiCall,
  options: Omit<PppOptions, 'clock'>,
  attach: Attach,
): Promise<void> {
  const { clock, signal } = connection;
  const link = call.openLink();
  connection.count(link);
  await unlessAborted(call.connected(), signal);
  signal.throwIfAborted();
  connection.update({ speed: call.info().rate });

  const session = new PppSession({ clock, accm: link.desiredAccm, ...options });
  const carrying = carryPackets(connection, session, attach);
  runPppOn(call, session);
  await carrying;
  await withDeadline(clock, DRAIN_DEADLINE_MS, link.drained(), () => new Error('The line is not draining'));
}

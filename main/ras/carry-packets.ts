import { type Failure, failureOf } from '../../shared/ras-errors.ts';
import type { Attachment, NetworkLink } from '../network/attachment.ts';
import type { NetworkDetails } from '../ppp/events.ts';
import { FairQueue } from './fair-queue.ts';
import type { LiveConnection } from './live-connection.ts';
import type { PacketSession } from './packet-session.ts';

/** Gives a link's packets somewhere to go; null means nowhere. */
export type Attach = (link: NetworkLink, signal: AbortSignal) => Promise<Attachment | null>;

const MAX_PACKETS_WHILE_ATTACHING = 32;

/** Four seconds of the line, and always room for TCP's first flights. */
function queueLimit(speed: number): number {
  return Math.min(Math.max((speed / 10) * 4, 48_000), 1_000_000);
}

/**
 * Joins a session to its network until either ends, and resolves with the cause once the network is undone.
 * Call it before the session starts.
 */
export async function carryPackets(
  connection: LiveConnection,
  session: PacketSession,
  attach: Attach,
): Promise<Failure> {
  const closed = Promise.withResolvers<Failure>();
  const ending = new AbortController();
  const queue = new FairQueue(queueLimit(connection.status.speed ?? 0));
  let attachment: Attachment | null = null;
  let attachedAs: string | undefined;
  let attaching = Promise.resolve();
  let early: Uint8Array[] | null = [];
  let latest: NetworkDetails | null = null;

  function stop(cause: Failure): void {
    connection.beginEnding(cause);
    ending.abort(cause);
    session.close(cause);
  }

  function drain(): void {
    while (session.hasRoom) {
      const packet = queue.take();
      if (!packet) return;
      session.sendPacket(packet);
    }
  }

  function send(packet: Uint8Array): void {
    queue.add(packet);
    drain();
  }

  async function bringUp(details: NetworkDetails): Promise<void> {
    if (details !== latest || ending.signal.aborted) return;
    const { localAddress, remoteAddress, dns, mtu, auth, encryption } = details;
    const addressing = { localAddress, remoteAddress, dns, mtu };
    // A renegotiation that changes nothing keeps the interface, and with it the user's TCP connections.
    if (attachedAs !== JSON.stringify(addressing)) {
      attachedAs = JSON.stringify(addressing);
      await attachment?.close();
      attachment = await attach({ ...addressing, speed: connection.status.speed ?? 0, send }, ending.signal);
      void attachment?.broken.then(stop);
      for (const warning of attachment?.warnings ?? []) connection.warn(warning);
      for (const packet of early ?? []) attachment?.receive(packet);
      early = null;
    }
    if (details !== latest) return;
    const where = { interface: attachment?.interface ?? null, proxy: attachment?.proxy ?? null };
    connection.enter('connected', {
      user: details.peerUser ?? connection.status.user,
      link: { localAddress, remoteAddress, dns, auth, encryption, ...where },
    });
  }

  session.on('phase', (phase) => connection.enter(phase));
  session.on('up', (details) => {
    latest = details;
    attaching = attaching.then(() => bringUp(details)).catch((error: unknown) => stop(failureOf(error)));
    drain();
  });
  session.on('down', () => (latest = null));
  session.on('room', drain);
  session.on('packet', (packet) => {
    if (!early) attachment?.receive(packet);
    else if (early.length < MAX_PACKETS_WHILE_ATTACHING) early.push(packet);
  });
  session.on('closed', closed.resolve);

  const onHangUp = (): void => stop(failureOf(connection.signal.reason));
  connection.signal.addEventListener('abort', onHangUp);
  const cause = await closed.promise;
  connection.signal.removeEventListener('abort', onHangUp);
  connection.beginEnding(cause);
  ending.abort(cause);
  await attaching.then(() => attachment?.close());
  return cause;
}

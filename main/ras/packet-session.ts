import type { Failure } from '../../shared/ras-errors.ts';
import type { Subscribable } from '../common/emitter.ts';
import type { SessionEvents } from '../ppp/events.ts';

/** What turns a call's frames into IP packets. It emits nothing before the turn of the event loop that made it ends. */
export interface PacketSession extends Subscribable<SessionEvents> {
  readonly hasRoom: boolean;
  sendPacket(packet: Uint8Array): boolean;
  close(cause?: Failure): void;
}

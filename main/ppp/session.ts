import type { Failure } from '../../shared/ras-errors.ts';
import type { Emitter } from '../common/emitter.ts';
import type { SessionEvents } from './events.ts';
import type { PppOptions } from './options.ts';
import type { Wire, WireListener } from './wire.ts';

/** The public face of a session; the implementation replaces this declaration. */
export declare class PppSession extends Emitter<SessionEvents> {
  constructor(options: PppOptions);
  /** Starts LCP on the wire at once, so subscribe first. */
  addLink(wire: Wire): WireListener;
  /** True while the session is up and its wire has room. */
  get hasRoom(): boolean;
  /** Sends an IP packet. False if it was dropped: the session is not up, or the packet exceeds the MTU. */
  sendPacket(packet: Uint8Array): boolean;
  /** Says goodbye to the peer; `closed` follows within 2 s. */
  close(cause?: Failure): void;
}

import type { Failure } from '../../shared/ras-errors.ts';

/** A call that carries IP, as the network sees it. The addresses came from the far end, so an attachment checks them. */
export interface NetworkLink {
  localAddress: string;
  /** Null when the peer never named itself. */
  remoteAddress: string | null;
  dns: string[];
  /** The largest IP packet that `send` can carry. */
  mtu: number;
  /** The line's bit/s. */
  speed: number;
  /** The link-local addresses of both ends, where IPv6 was agreed. */
  ipv6?: { localAddress: string; remoteAddress: string } | null;
  /** Takes one IPv4 or IPv6 packet, and may keep its bytes. Never throws: a link that is full or down drops it. */
  send(packet: Buffer): void;
}

/** Where a link's packets go: a system interface, or the user-space stack. */
export interface Attachment {
  /** The system interface's name. */
  readonly interface: string | null;
  /** `127.0.0.1:PORT`. */
  readonly proxy: string | null;
  /** What the user should know about how it was set up, as whole sentences. */
  readonly warnings: readonly string[];
  /** Resolves if it stops working by itself, and never after `close`. It must still be closed. */
  readonly broken: Promise<Failure>;
  /** Takes one IP packet from the far end, and may keep its bytes. Never throws: what is malformed is dropped. */
  receive(packet: Uint8Array): void;
  /** Undoes everything, within a deadline. Never rejects, and may be called again. */
  close(): Promise<void>;
}

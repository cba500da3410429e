import { failure, type Failure } from '../../shared/ras-errors.ts';
import type { Timer } from '../common/clock.ts';
import { Emitter } from '../common/emitter.ts';
import { Bundle, networkTimeout } from './bundle/bundle.ts';
import type { NetworkDetails, PppPhase, SessionEvents } from './events.ts';
import { Link } from './link/link.ts';
import { peerLoginRefused } from './login/exchange.ts';
import type { LoginResult } from './login/login-phase.ts';
import type { PppOptions } from './options.ts';
import type { Wire, WireListener } from './wire.ts';

/** From the login, or from `down`, until `up`. Renegotiating LCP does not win a peer more time. */
const NETWORK_DEADLINE_MS = 60_000;

/** One PPP connection, in either role. */
export class PppSession extends Emitter<SessionEvents> {
  readonly #options: PppOptions;
  #link: Link | undefined;
  #bundle: Bundle | undefined;
  /** Who the peer is, and the address that it was given. Both outlast a renegotiation. */
  #peer: { user: string | null; address: string | null } | undefined;
  #phase: PppPhase = 'negotiating';
  #deadline: Timer | undefined;
  #isUp = false;
  #wasUp = false;
  #isEnding = false;

  constructor(options: PppOptions) {
    super();
    this.#options = options;
  }

  /** True while the session is up and its wire has room. */
  get hasRoom(): boolean {
    return this.#isUp && this.#link!.hasRoom;
  }

  /** Starts LCP on the wire at once, so subscribe first. */
  addLink(wire: Wire): WireListener {
    if (this.#link || this.#isEnding) throw new Error('This PPP session cannot take another link.');
    const link: Link = new Link(wire, this.#options, {
      isConnected: () => this.#wasUp,
      phaseChanged: (phase) => this.emit('phase', (this.#phase = phase)),
      ready: (login) => this.#startNetwork(link, login),
      unready: (closing) => {
        this.#isEnding ||= closing;
        this.#bundle?.stop();
        this.#bundle = undefined;
      },
      frame: (frame) => this.#bundle?.receive(frame),
      protocolRejected: (protocol) => this.#bundle?.protocolRejected(protocol),
      damaged: () => {},
      room: () => this.#offerRoom(),
      closed: (cause) => this.#finish(cause),
    });
    this.#link = link;
    link.start();
    return link;
  }

  /** Sends an IP packet. False if it was dropped: the session is not up, or the packet exceeds the MTU. */
  sendPacket(packet: Uint8Array): boolean {
    return this.#isUp && this.#bundle!.sendPacket(packet);
  }

  /** Says goodbye to the peer; `closed` follows within 2 s. */
  close(cause: Failure = failure('USER_DISCONNECTION')): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#isUp = false;
    if (this.#link) this.#link.close(cause);
    else this.#finish(cause);
  }

  #startNetwork(link: Link, login: LoginResult): void {
    const { ipv4 } = this.#options;
    const user = login.peerUser;
    this.#peer ??= { user, address: ipv4.assignPeerAddress?.(user) ?? null };
    if (user !== this.#peer.user) return this.close(peerLoginRefused(user ?? ''));
    if (ipv4.assignPeerAddress && !this.#peer.address) return this.close(failure('NO_IP_ADDRESSES'));
    this.#startDeadline();
    this.#bundle = new Bundle(link, this.#options, login, this.#peer.address, {
      up: (details) => this.#networkUp(details),
      down: () => this.#networkDown(),
      packet: (packet) => this.#isUp && this.emit('packet', packet),
      fail: (cause) => this.close(cause),
    });
    this.#bundle.start();
  }

  #networkUp(details: NetworkDetails): void {
    if (this.#isEnding) return;
    this.#deadline?.cancel();
    this.#deadline = undefined;
    this.#isUp = this.#wasUp = true;
    this.emit('up', details);
    this.#offerRoom();
  }

  #networkDown(): void {
    const wasUp = this.#isUp;
    this.#isUp = false;
    if (!wasUp || this.#isEnding) return;
    this.#startDeadline();
    this.emit('down');
  }

  #offerRoom(): void {
    if (this.hasRoom) this.emit('room');
  }

  #startDeadline(): void {
    this.#deadline ??= this.#options.clock.after(NETWORK_DEADLINE_MS, () => this.close(networkTimeout()));
  }

  #finish(cause: Failure): void {
    this.#isEnding = true;
    this.#isUp = false;
    this.#deadline?.cancel();
    this.emit('closed', cause, this.#phase);
    this.removeAllListeners();
  }
}

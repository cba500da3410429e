import { failure, type Failure } from '../../../shared/ras-errors.ts';
import { ControlProtocol, type Trouble } from '../control/control-protocol.ts';
import { quotingPeer } from '../control/packet.ts';
import type { NetworkDetails } from '../events.ts';
import { DEFAULT_MRU, PROTOCOL, type Frame } from '../frame.ts';
import type { LoginResult } from '../login/login-phase.ts';
import type { PppOptions } from '../options.ts';
import { IpcpOptions } from './ipcp-options.ts';

/** What lies under the network protocols. */
export interface Carrier {
  readonly peerMru: number;
  send(protocol: number, data: Uint8Array): void;
  rejectProtocol(frame: Frame): void;
}

export interface BundleOwner {
  up(details: NetworkDetails): void;
  down(): void;
  packet(packet: Uint8Array): void;
  fail(cause: Failure): void;
}

export const networkTimeout = (): Failure =>
  failure('PPP_TIMEOUT', {
    message: 'The other side did not finish setting up the network.',
    hint: 'Dial again. On a cellular modem, check the APN and that it is registered.',
  });

/** The network protocols and their packets, from a successful login until the link goes down. */
export class Bundle {
  readonly #carrier: Carrier;
  readonly #owner: BundleOwner;
  readonly #login: LoginResult;
  readonly #ipcpOptions: IpcpOptions;
  readonly #ipcp: ControlProtocol;
  #farewell: Failure | undefined;

  constructor(
    carrier: Carrier,
    options: PppOptions,
    login: LoginResult,
    peerAddress: string | null,
    owner: BundleOwner,
  ) {
    this.#carrier = carrier;
    this.#owner = owner;
    this.#login = login;
    const { localAddress = null, offerDns = [], askDns = !options.demand && offerDns.length === 0 } = options.ipv4;
    this.#ipcpOptions = new IpcpOptions({ localAddress, peerAddress, askDns, offerDns }, (cause) => owner.fail(cause));
    this.#ipcp = new ControlProtocol(this.#ipcpOptions, {
      clock: options.clock,
      send: (packet) => carrier.send(PROTOCOL.IPCP, packet),
      peerMru: () => carrier.peerMru,
      up: () => this.#ipcpOpened(),
      down: () => owner.down(),
      finished: (trouble) => owner.fail(this.#explain(trouble)),
      terminating: (said) => {
        const message = quotingPeer(failure('PPP_NCP_TERMINATED').message, said);
        this.#farewell = failure('PPP_NCP_TERMINATED', { message });
      },
    });
  }

  get #mtu(): number {
    return Math.min(this.#carrier.peerMru, DEFAULT_MRU);
  }

  start(): void {
    this.#ipcp.start();
  }

  stop(): void {
    this.#ipcp.stop();
  }

  sendPacket(packet: Uint8Array): boolean {
    if (!this.#ipcp.isOpen || !isIpv4(packet) || packet.length > this.#mtu) return false;
    this.#carrier.send(PROTOCOL.IPV4, packet);
    return true;
  }

  receive(frame: Frame): void {
    if (frame.protocol === PROTOCOL.IPCP) this.#ipcp.receive(frame.data);
    else if (frame.protocol !== PROTOCOL.IPV4) this.#carrier.rejectProtocol(frame);
    else if (this.#ipcp.isOpen && isIpv4(frame.data)) this.#owner.packet(frame.data);
  }

  protocolRejected(protocol: number): void {
    if (protocol === PROTOCOL.IPCP || protocol === PROTOCOL.IPV4) this.#owner.fail(failure('PPP_CP_REJECTED'));
  }

  #ipcpOpened(): void {
    const { localAddress, remoteAddress, dns } = this.#ipcpOptions;
    this.#farewell = undefined;
    if (!localAddress) return this.#owner.fail(failure('PPP_NO_ADDRESS_ASSIGNED'));
    this.#owner.up({ localAddress, remoteAddress, dns, mtu: this.#mtu, ...this.#login, ipv6: null, encryption: null });
  }

  #explain(trouble: Trouble | null): Failure {
    if (trouble === 'rejected') return failure('PPP_CP_REJECTED');
    if (!trouble) return this.#farewell ?? networkTimeout();
    return failure(this.#ipcpOptions.localAddress ? 'PPP_NOT_CONVERGING' : 'PPP_NO_ADDRESS_ASSIGNED');
  }
}

function isIpv4(packet: Uint8Array): boolean {
  return packet.length >= 20 && packet[0]! >> 4 === 4;
}

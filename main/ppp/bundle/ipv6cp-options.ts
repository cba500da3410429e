import { randomBytes } from 'node:crypto';
import type { Negotiator, Verdict } from '../control/control-protocol.ts';
import type { Option } from '../control/packet.ts';
import type { NetworkDetails } from '../events.ts';

const INTERFACE_ID = 1;
const ID_BYTES = 8;
const UNIVERSAL = 0x02;

const isId = (value: Buffer): boolean => value.length === ID_BYTES && value.some((byte) => byte !== 0);

function newId(): Buffer {
  const id = randomBytes(ID_BYTES);
  id[0]! &= ~UNIVERSAL;
  return id;
}

/** In the shortest form (RFC 5952), which the URL parser knows. */
function linkLocal(id: Buffer): string {
  const groups = [0, 2, 4, 6].map((at) => id.toString('hex', at, at + 2));
  return new URL(`http://[fe80::${groups.join(':')}]`).hostname.slice(1, -1);
}

/** IPv6CP's one option (RFC 5072 4.1). It lasts as long as the session, so that a renegotiation keeps the addresses. */
export class Ipv6cpOptions implements Negotiator {
  readonly patience = 10;
  #ours = newId();
  readonly wanted = new Map([[INTERFACE_ID, this.#ours]]);
  #peers: Buffer | undefined;
  #prompted = false;
  /** What the peer last used. pppd picks a new one each time, but takes the old one back when reminded. */
  #reminder: Buffer | undefined;

  /** Null if the peer would not name itself. */
  get addresses(): NetworkDetails['ipv6'] {
    if (!this.#peers || this.#peers.equals(this.#ours)) return null;
    return { localAddress: linkLocal(this.#ours), remoteAddress: linkLocal(this.#peers) };
  }

  naked({ type, value }: Option): void {
    if (this.wanted.has(type) && isId(value)) this.wanted.set(type, (this.#ours = Buffer.from(value)));
  }

  rejected(type: number): void {
    this.wanted.delete(type);
  }

  judge({ type, value }: Option): Verdict {
    if (type !== INTERFACE_ID || value.length !== ID_BYTES) return 'reject';
    const reminder = this.#reminder;
    this.#reminder = undefined;
    if (reminder && !reminder.equals(value)) return reminder;
    return isId(value) && !value.equals(this.#ours) ? 'ack' : newId();
  }

  missing(request: readonly Option[]): Option[] {
    if (request.length > 0 || this.#prompted) return [];
    this.#prompted = true;
    return [{ type: INTERFACE_ID, value: newId() }];
  }

  accepted([option]: readonly Option[]): void {
    this.#peers = this.#reminder = option && Buffer.from(option.value);
  }
}

import { printable } from '../../shared/text.ts';
import type { CallerId } from '../devices/device.ts';
import { LINECALLPARTYID } from '../ndis/contract/tapi-constants.ts';
import type { PartyId } from '../ndis/contract/tapi-structures.ts';

const { ADDRESS, NAME, BLOCKED, OUTOFAREA, UNAVAIL } = LINECALLPARTYID;
const MAX_LENGTH = 256;

/** `otherwise` says why there is nothing to tell. */
export function partyId(address: string | null, name: string | null = null, otherwise: number = UNAVAIL): PartyId {
  return {
    flags: (address ? ADDRESS : 0) | (name ? NAME : 0) || otherwise,
    address: address ? printable(address, MAX_LENGTH) : null,
    name: name ? printable(name, MAX_LENGTH) : null,
  };
}

export function callerPartyId({ number, name, absent }: CallerId): PartyId {
  const party = partyId(number, name, 0);
  const reason = absent === 'withheld' ? BLOCKED : absent === 'unavailable' ? OUTOFAREA : 0;
  return { ...party, flags: party.flags | reason || UNAVAIL };
}

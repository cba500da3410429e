import ipaddr from 'ipaddr.js';

/** `local` is this machine and its link-local neighbours; `nowhere` is what names no single host. */
export type Zone = 'outside' | 'local' | 'nowhere';

/** `ownNetworks` are this machine's IPv4 addresses, each with its prefix length. */
export function zoneOf(destination: string, ownNetworks: string[]): Zone {
  const address = ipaddr.IPv4.parse(destination);
  const range = address.range();
  // 0.0.0.0 leads to loopback on most systems. From 224 up there are only groups, reserved addresses and broadcast.
  if (range === 'unspecified' || address.octets[0]! >= 224) return 'nowhere';
  const own = ownNetworks.map((cidr) => ({ cidr, parts: ipaddr.IPv4.parseCIDR(cidr) }));
  if (own.some(({ parts: [host] }) => host.toString() === destination)) return 'local';
  const broadcasts = own
    .filter(({ parts: [, bits] }) => bits < 31)
    .map(({ cidr }) => ipaddr.IPv4.broadcastAddressFromCIDR(cidr));
  if (broadcasts.some((broadcast) => broadcast.toString() === destination)) return 'nowhere';
  return range === 'loopback' || range === 'linkLocal' ? 'local' : 'outside';
}

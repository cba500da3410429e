/** IANA's numbers for what an IP packet carries. */
export const IP_PROTOCOL = { ICMP: 1, TCP: 6, UDP: 17, ICMPv6: 58 } as const;

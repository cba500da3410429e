/** PPP protocol numbers (IANA), those that Offhook does not speak included: a capture may hold any. */
// prettier-ignore
export const PPP = {
  IPv4: 0x21, IPX: 0x2b, VJ: 0x2d, 'VJ-uncompressed': 0x2f, Multilink: 0x3d, NetBIOS: 0x3f, Encrypted: 0x53, IPv6: 0x57,
  'Link-compressed': 0xfb, Compressed: 0xfd, CDP: 0x207, MPLS: 0x281,
  IPCP: 0x8021, OSINLCP: 0x8023, ATCP: 0x8029, IPXCP: 0x802b, BCP: 0x8031, NBFCP: 0x803f, ECP: 0x8053, IPv6CP: 0x8057,
  'Link-CCP': 0x80fb, CCP: 0x80fd, CDPCP: 0x8207, MPLSCP: 0x8281,
  LCP: 0xc021, PAP: 0xc023, LQR: 0xc025, SPAP: 0xc027, CBCP: 0xc029, BACP: 0xc02b, BAP: 0xc02d, CHAP: 0xc223, EAP: 0xc227,
} as const;

export const LCP_OPTION = { AUTH: 3, MAGIC: 5, SHORT_SEQUENCE: 18 } as const;

const NAMES = new Map<number, string>(Object.entries(PPP).map(([name, number]) => [number, name]));

export function hex(value: number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

export function protocolName(protocol: number): string {
  return NAMES.get(protocol) ?? `Protocol ${hex(protocol, 4)}`;
}

export function isNamedProtocol(protocol: number): boolean {
  return NAMES.has(protocol);
}

/** RFC 1661, section 2. */
export function isDataProtocol(protocol: number): boolean {
  return protocol < 0x8000;
}

/** LCP and the protocols that share its packets and options. */
export function isControlProtocol(protocol: number): boolean {
  return protocol === PPP.LCP || protocol === PPP.BACP || (protocol >= 0x8000 && protocol < 0xc000);
}

export function isLoginProtocol(protocol: number): boolean {
  return protocol === PPP.PAP || protocol === PPP.CHAP || protocol === PPP.EAP || protocol === PPP.SPAP;
}

export interface Fragment {
  begins: boolean;
  ends: boolean;
  sequence: number;
  /** The number before it, allowing for the wrap. */
  previous: number;
  data: Buffer;
}

/** RFC 1990, section 3. */
export function decodeFragment(bytes: Buffer, shortSequence: boolean): Fragment | null {
  const [size, mask] = shortSequence ? [2, 0xfff] : [4, 0xffffff];
  if (bytes.length < size) return null;
  const sequence = bytes.readUIntBE(0, size) & mask;
  const flags = bytes[0]!;
  return {
    begins: (flags & 0x80) !== 0,
    ends: (flags & 0x40) !== 0,
    sequence,
    previous: (sequence - 1) & mask,
    data: bytes.subarray(size),
  };
}

import { CODE, decodeOptions, type Packet } from '../../ppp/control/packet.ts';
import { hex, PPP, protocolName } from '../protocols.ts';
import type { Description } from './description.ts';
import { describeOption } from './options.ts';
import { quoted, verdictWords } from './peer-words.ts';

// prettier-ignore
const CONTROL_CODES = [
  'Vendor-Specific', 'Configure-Request', 'Configure-Ack', 'Configure-Nak', 'Configure-Reject', 'Terminate-Request',
  'Terminate-Ack', 'Code-Reject', 'Protocol-Reject', 'Echo-Request', 'Echo-Reply', 'Discard-Request', 'Identification',
  'Time-Remaining', 'Reset-Request', 'Reset-Ack',
];
const LOGIN_CODES: Record<number, (string | undefined)[]> = {
  [PPP.PAP]: [undefined, 'Authenticate-Request', 'Authenticate-Ack', 'Authenticate-Nak'],
  [PPP.CHAP]: [
    undefined,
    'Challenge',
    'Response',
    'Success',
    'Failure',
    undefined,
    'Change-Password',
    'Change-Password',
  ],
  [PPP.EAP]: [undefined, 'Request', 'Response', 'Success', 'Failure'],
};
// prettier-ignore
const EAP_TYPES: Record<number, string> = {
  1: 'Identity', 2: 'Notification', 3: 'Nak', 4: 'MD5-Challenge', 13: 'TLS', 19: 'SRP', 25: 'PEAP', 26: 'MS-CHAPv2',
};

const heading = (protocol: number, name: string | undefined, { code, id }: Packet): string =>
  `${protocolName(protocol)} ${name ?? `code ${code}`} #${id}`;
const joined = (start: string, parts: string[]): string => (parts.length > 0 ? `${start}: ${parts.join(', ')}` : start);
const words = (bytes: Buffer): string[] => (bytes.length > 0 ? [quoted(bytes)] : []);
const eapType = (type: number): string => EAP_TYPES[type] ?? `type ${type}`;

/** `isWhole` is false where the packet was cut short when it was recorded, which is no fault of its sender. */
export function describeControl(protocol: number, packet: Packet, isWhole: boolean): Description {
  const { code, data } = packet;
  const start = heading(protocol, CONTROL_CODES[code], packet);
  if (code >= CODE.CONFIGURE_REQUEST && code <= CODE.CONFIGURE_REJECT) {
    const options = decodeOptions(data)?.map((option) => describeOption(protocol, option));
    if (options) return { summary: joined(start, options), detail: options };
    return isWhole
      ? { summary: `${start}, malformed options`, detail: [], problem: true }
      : { summary: start, detail: [] };
  }
  const parts: string[] = [];
  if (code === CODE.TERMINATE_REQUEST || code === CODE.TERMINATE_ACK) parts.push(...words(data));
  if (code === CODE.CODE_REJECT && data.length > 0) parts.push(CONTROL_CODES[data[0]!] ?? `code ${data[0]}`);
  if (code === CODE.PROTOCOL_REJECT && data.length >= 2) parts.push(protocolName(data.readUInt16BE()));
  if (code === CODE.IDENTIFICATION) parts.push(...words(data.subarray(4)));
  if (code === CODE.TIME_REMAINING && data.length >= 8)
    parts.push(`${data.readUInt32BE(4)} s`, ...words(data.subarray(8)));
  const hasMagic = code >= CODE.ECHO_REQUEST && code <= CODE.TIME_REMAINING && data.length >= 4;
  return {
    summary: joined(start, parts),
    detail: hasMagic ? [`Magic ${hex(data.readUInt32BE(), 8)}`] : [],
    problem: code === CODE.CODE_REJECT,
  };
}

/** Never shows a password or a response, even of a packet that was not redacted. */
export function describeLogin(protocol: number, packet: Packet): Description {
  const { code, data } = packet;
  const start = heading(protocol, LOGIN_CODES[protocol]?.[code], packet);
  const say = (parts: string[], ...detail: string[]): Description => ({
    summary: joined(start, parts),
    detail,
    problem: code === (protocol === PPP.PAP ? 3 : 4),
  });
  const valueAndName = (bytes: Buffer, ...before: string[]): Description =>
    say([...before, ...words(bytes.subarray(1 + (bytes[0] ?? 0)))], `Value of ${bytes[0] ?? 0} bytes, hidden`);

  if (data.length === 0) return say([]);
  if (protocol === PPP.PAP) {
    return code === 1
      ? say(words(data.subarray(1, 1 + data[0]!)), 'Password hidden')
      : say(code <= 3 ? words(data.subarray(1)) : []);
  }
  if (protocol === PPP.CHAP) return code <= 2 ? valueAndName(data) : say(code <= 4 ? words(verdictWords(data)) : []);
  if (protocol !== PPP.EAP) return say([]);
  const [type, rest] = [data[0]!, data.subarray(1)];
  if (type === 4) return valueAndName(rest, eapType(type));
  if (type === 3) return say([`Nak, wants ${[...rest.subarray(0, 8)].map(eapType).join(' or ')}`]);
  return say([eapType(type), ...(type <= 2 ? words(rest) : [])]);
}

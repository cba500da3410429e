import { CODE } from '../../ppp/control/packet.ts';
import { describeOption } from '../decode/options.ts';
import { quoted } from '../decode/peer-words.ts';
import { isControlProtocol, protocolName } from '../protocols.ts';
import { counted } from '../wording.ts';
import { isLcp, type Utterance, verdictOf } from './dialogue.ts';

const MAX_FINDINGS = 40;

function findingOf(packet: Utterance): string | null {
  const { entry, protocol, code, data, options } = packet;
  const name = protocolName(protocol);
  const [sender, receiver] =
    entry.direction === null
      ? ['One end', 'one end']
      : entry.direction === 'sent'
        ? ['This end', 'the far end']
        : ['The far end', 'this end'];
  const saying = (words: Buffer): string => (words.length > 0 ? `, saying ${quoted(words)}.` : '.');
  const listed = (): string =>
    options
      .slice(0, 20)
      .map((option) => describeOption(protocol, option))
      .join(', ');

  const verdict = verdictOf(packet);
  if (verdict)
    return `${sender} ${verdict.accepted ? 'accepted' : 'refused'} a ${name} login${saying(verdict.message)}`;
  if (!isControlProtocol(protocol)) return null;
  if (code === CODE.CONFIGURE_ACK)
    return `${name} was agreed for ${receiver}${options.length > 0 ? `: ${listed()}` : ''}.`;
  if (code === CODE.CONFIGURE_REJECT && options.length > 0)
    return `${sender} rejected these ${name} options: ${listed()}.`;
  if (code === CODE.TERMINATE_REQUEST) return `${sender} closed ${name}${saying(data)}`;
  if (isLcp(packet, CODE.PROTOCOL_REJECT) && data.length >= 2)
    return `${sender} does not speak ${protocolName(data.readUInt16BE())}.`;
  return null;
}

/** What was agreed, refused and closed, in order. */
export function findingsOf(dialogue: Utterance[]): string[] {
  const counts = new Map<string, number>();
  for (const finding of dialogue.map(findingOf)) if (finding) counts.set(finding, (counts.get(finding) ?? 0) + 1);
  const findings = [...counts].map(([finding, count]) =>
    count > 1 ? `${finding} (${counted(count, 'time')})` : finding,
  );
  const leftOut = findings.length - MAX_FINDINGS;
  if (leftOut > 0) findings.splice(MAX_FINDINGS / 2, leftOut, `${counted(leftOut, 'more finding')} left out.`);
  return findings;
}

import {
  type Answer,
  encode,
  type Question,
  RECURSION_AVAILABLE,
  RECURSION_DESIRED,
  TRUNCATED_RESPONSE,
} from 'dns-packet';
import type { Clock } from '../../../common/clock.ts';
import { LIMITS } from '../limits.ts';
import type { TcpConnection } from '../tcp/connection.ts';
import type { TcpOffer } from '../tcp/handshake.ts';
import type { UdpOffer } from '../udp.ts';
import { canonicalName, decodeMessage, messagesOf, RCODE, withLength } from './message.ts';

const HEADER_BYTES = 12;
const UDP_MESSAGE_BYTES = 512;
const TCP_MESSAGE_BYTES = 65_535;
const OPCODE_MASK = 0x7800;

/** The records of a canonical name, or null if there is no such name. A rejection is a server failure. */
export type FindRecords = (name: string, type: Question['type']) => Promise<Answer[] | null>;

/** Answers the far end's questions, over UDP and TCP. */
export class DnsServer {
  readonly #clock: Clock;
  readonly #find: FindRecords;
  #pending = 0;

  constructor(clock: Clock, find: FindRecords) {
    this.#clock = clock;
    this.#find = find;
  }

  serveUdp(offer: UdpOffer): void {
    void this.#answer(offer.data, UDP_MESSAGE_BYTES).then((reply) => reply && offer.reply(reply));
  }

  serveTcp(offer: TcpOffer): void {
    offer.accept();
    offer.connected.then((connection) => this.#converse(connection)).catch(() => {});
  }

  async #converse(connection: TcpConnection): Promise<void> {
    const deadline = this.#clock.after(LIMITS.requestOverLinkMs, () => connection.destroy());
    connection.once('close', () => deadline.cancel());
    for await (const query of messagesOf(connection)) {
      const reply = await this.#answer(query, TCP_MESSAGE_BYTES);
      if (reply) await new Promise((written) => connection.write(withLength(reply), written));
    }
    connection.end();
  }

  async #answer(bytes: Buffer, maxBytes: number): Promise<Buffer | null> {
    const query = decodeMessage(bytes);
    if (query?.type !== 'query') return null;
    const { id, flags = 0, questions = [] } = query;
    const common = RECURSION_AVAILABLE | (flags & (OPCODE_MASK | RECURSION_DESIRED));
    const [question] = questions;
    if (flags & OPCODE_MASK) return encode({ type: 'response', id, flags: common | RCODE.notImplemented });
    // dns-packet reads names as text, so a label with odd bytes in it could not be repeated in the reply.
    const isRepeatable = bytes.includes(encode({ questions }).subarray(HEADER_BYTES), HEADER_BYTES);
    if (!question || questions.length > 1 || !isRepeatable)
      return encode({ type: 'response', id, flags: common | RCODE.formatError });

    const reply = (more: number, answers: Answer[] = []): Buffer =>
      encode({ type: 'response', id, flags: common | more, questions, answers });
    if (question.class !== 'IN') return reply(RCODE.notImplemented);
    if (this.#pending >= LIMITS.questionsServed) return reply(RCODE.serverFailure);
    this.#pending++;
    try {
      const name = canonicalName(question.name);
      const answers = name ? await this.#find(name, question.type) : null;
      const whole = answers ? reply(RCODE.ok, answers) : reply(RCODE.noSuchName);
      return whole.length <= maxBytes ? whole : reply(TRUNCATED_RESPONSE);
    } catch {
      return reply(RCODE.serverFailure);
    } finally {
      this.#pending--;
    }
  }
}

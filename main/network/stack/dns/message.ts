import type { Duplex } from 'node:stream';
import { decode, type DecodedPacket } from 'dns-packet';

export const DNS_PORT = 53;
export const RCODE = { ok: 0, formatError: 1, serverFailure: 2, noSuchName: 3, notImplemented: 4 } as const;

/** Underscores are not legal in host names, but are in use. */
const NAME = /^(?=.{1,253}$)[\w-]{1,63}(\.[\w-]{1,63})*$/;

/** In lower case and without the final dot; null for what is not a name. */
export function canonicalName(text: string): string | null {
  const name = text.replace(/\.$/, '');
  return NAME.test(name) ? name.toLowerCase() : null;
}

export function decodeMessage(bytes: Buffer): DecodedPacket | null {
  try {
    return decode(bytes);
  } catch {
    return null;
  }
}

/** Over TCP each message follows its length (RFC 1035 4.2.2). */
export function withLength(message: Buffer): Buffer {
  return Buffer.concat([Buffer.of(message.length >> 8, message.length & 0xff), message]);
}

export async function* messagesOf(stream: Duplex): AsyncGenerator<Buffer> {
  let pending = Buffer.alloc(0);
  for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
    pending = Buffer.concat([pending, chunk as Buffer]);
    while (pending.length >= 2 && pending.length >= 2 + pending.readUInt16BE()) {
      const end = 2 + pending.readUInt16BE();
      yield pending.subarray(2, end);
      pending = pending.subarray(end);
    }
  }
}

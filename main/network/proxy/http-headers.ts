import type { IncomingMessage } from 'node:http';

/** RFC 9110 7.6.1. */
const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
];

/** The headers to pass on, as they were written: names and values in turn. Small devices can be fussy about case. */
export function endToEndHeaders({ headers, rawHeaders }: IncomingMessage, ...alsoDropped: string[]): string[] {
  const named = (headers.connection ?? '').toLowerCase().split(/\s*,\s*/);
  const dropped = new Set([...HOP_BY_HOP, ...named, ...alsoDropped]);
  return rawHeaders.filter((_, index) => !dropped.has(rawHeaders[index & ~1]!.toLowerCase()));
}

/** The header that says where a request's body ends. */
export function bodyFraming({ headers, method }: IncomingMessage): string[] {
  if (headers['transfer-encoding']) return ['Transfer-Encoding', headers['transfer-encoding']];
  const length = headers['content-length'] ?? (method === 'GET' || method === 'HEAD' ? undefined : '0');
  return length === undefined ? [] : ['Content-Length', length];
}

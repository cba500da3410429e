import { createHash } from 'node:crypto';

export interface Payload {
  bytes: Buffer;
  sha256: string;
}

export const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

/** The same bytes for the same size: noise that holds every byte value, or its hex digits, which compress by half. */
export function payload(size: number, kind: 'noise' | 'text' = 'noise'): Payload {
  const noise = createHash('shake128', { outputLength: size }).update(String(size)).digest();
  const bytes = kind === 'noise' ? noise : Buffer.from(noise.toString('hex').slice(0, size));
  return { bytes, sha256: sha256(bytes) };
}

import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { printable } from '../../../shared/text.ts';
import { usageError } from './usage.ts';

const MAX_LINE_BYTES = 4096;

/** Reads no further than the first line's end: the rest of the input stays for whoever wants it. */
async function firstLine(input: Readable): Promise<string | null> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of input.iterator({ destroyOnReturn: false })) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.includes('\n') || bytes.length > MAX_LINE_BYTES) break;
  }
  if (bytes.length === 0) return null;
  const end = bytes.includes('\n') ? bytes.indexOf('\n') : bytes.length;
  if (end > MAX_LINE_BYTES) throw usageError('The first line of standard input is too long to be a password.');
  if (end + 1 < bytes.length) input.unshift(bytes.subarray(end + 1));
  return new TextDecoder().decode(bytes.subarray(0, end)).replace(/\r$/, '');
}

async function typedUnseen(prompt: string): Promise<string | null> {
  // With a terminal and no output, readline edits the line and echoes nothing.
  const reader = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  process.stderr.write(`${printable(prompt)}: `);
  try {
    return await new Promise((resolve) => {
      reader.on('line', resolve);
      reader.on('close', () => resolve(null));
      reader.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
    });
  } finally {
    reader.close();
    process.stderr.write('\n');
  }
}

/** A password or PIN: typed without echo on a terminal, otherwise the next line of standard input. */
export async function readSecret(prompt: string): Promise<string> {
  const secret = await (process.stdin.isTTY ? typedUnseen(prompt) : firstLine(process.stdin));
  if (secret !== null) return secret;
  throw usageError('Standard input ended before a password was given.', 'Send the password as its first line.');
}

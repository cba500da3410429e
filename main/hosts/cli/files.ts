import { constants, createReadStream } from 'node:fs';
import { access, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { messageOf, RasError } from '../../../shared/ras-errors.ts';

function reasonOf(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
}

function unwritable(file: string, error: unknown): never {
  throw new RasError('CANNOT_WRITE_PHONEBOOK', {
    message: `${file} cannot be written: ${reasonOf(error)}.`,
    hint: 'Check that its folder exists, has room, and may be written to.',
  });
}

/** Never reads past the limit, so that a huge file or an endless device is refused at once. */
export async function readWithin(file: string, maxBytes: number): Promise<Buffer> {
  try {
    const bytes = Buffer.concat(await createReadStream(file, { end: maxBytes }).toArray());
    if (bytes.length <= maxBytes) return bytes;
    throw new Error(`it is larger than ${maxBytes.toLocaleString('en')} bytes`);
  } catch (error) {
    throw new RasError('CANNOT_LOAD_PHONEBOOK', {
      message: `${file} cannot be read: ${reasonOf(error)}.`,
      hint: 'Check that it is the file you meant, and that you may read it.',
    });
  }
}

/** Private to the user, since traces and exports tell whom one calls. */
export async function writePrivate(file: string, content: string | Uint8Array): Promise<void> {
  await writeFile(file, content, { mode: 0o600 }).catch((error: unknown) => unwritable(file, error));
}

/** For a file that is written only after a call, which may have cost money. */
export async function checkWritable(file: string): Promise<void> {
  const existing = await stat(file).catch(() => null);
  if (existing?.isDirectory()) unwritable(file, 'it is a folder');
  await access(existing ? file : path.dirname(file), constants.W_OK).catch((error: unknown) => unwritable(file, error));
}

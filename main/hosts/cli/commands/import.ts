import type { Command } from 'commander';
import { stat } from 'node:fs/promises';
import path from 'node:path';
import { type ImportReport, MAX_IMPORT_BYTES } from '../../../../shared/api/import-methods.ts';
import type { Context } from '../context.ts';
import { readWithin, writePrivate } from '../files.ts';
import { table } from '../layout.ts';
import { repeated } from '../setting-flags.ts';

interface ImportOptions {
  preview?: boolean;
  encoding?: string;
  except?: string[];
}

const MAX_SCRIPT_BYTES = 65_536;

/** A script that an imported file names: beside that file, as in a copied folder, or else where it says. */
async function readScript({ file, path: named }: ImportReport['missing'][number]): Promise<Buffer | null> {
  const folder = path.dirname(file);
  for (const candidate of [path.join(folder, path.win32.basename(named)), path.resolve(folder, named)]) {
    // Never a device or a pipe, since the path is another's choice.
    const isScript = candidate !== path.join(file) && (await stat(candidate).catch(() => null))?.isFile();
    const bytes = isScript && (await readWithin(candidate, MAX_SCRIPT_BYTES).catch(() => null));
    if (bytes) return bytes;
  }
  return null;
}

function reportLines({ entries, devices, skipped }: ImportReport, preview: boolean): string[] {
  const added = entries.filter(({ status }) => status === 'new').length;
  const summary = `${preview ? 'Would add' : 'Added'} ${added} ${added === 1 ? 'entry' : 'entries'}`;
  return [
    ...table(
      entries,
      {
        Name: ({ name }) => name,
        Number: ({ numbers }) => numbers.join(' / '),
        User: ({ user }) => user,
        Device: ({ device }) => device ?? 'any free modem',
        Status: ({ status }) => (status === 'new' ? 'new' : 'already there'),
      },
      'No entries were found.',
    ),
    ...(skipped.length > 0 ? ['', 'Left out, or worth checking:'] : []),
    ...skipped.map(({ file, item, reason }) => `  ${path.basename(file)}, ${item}: ${reason}`),
    '',
    `${summary}${devices.length > 0 ? `, and these devices: ${devices.join(', ')}` : ''}.`,
  ];
}

async function importFiles(context: Context, names: string[], options: ImportOptions): Promise<void> {
  const { preview = false, encoding, except } = options;
  const files: { name: string; base64: string }[] = [];
  for (const name of names) files.push({ name, base64: (await readWithin(name, MAX_IMPORT_BYTES)).toString('base64') });
  const api = await context.api();
  for (const wanted of (await api.call('import.preview', { files, encoding })).missing) {
    const bytes = files.some(({ name }) => name === wanted.path) ? null : await readScript(wanted);
    if (bytes) files.push({ name: wanted.path, base64: bytes.toString('base64') });
  }
  const report = await api.call(preview ? 'import.preview' : 'import.apply', { files, encoding, except });
  context.output.print(report, reportLines(report, preview));
}

export function addImportCommands(program: Command, context: Context): void {
  program
    .command('import')
    .description('add entries from other diallers’ files, or from an export')
    .argument('<file...>', 'Windows phonebooks, wvdial.conf, pppd peers files and chat scripts, or Offhook’s JSON')
    .option('--preview', 'show what would be added, and change nothing')
    .option('--encoding <name>', 'the code page of files that are not Unicode, such as windows-1251')
    .option('--except <name>', 'leave this entry out (repeatable)', repeated)
    .action((names: string[], options: ImportOptions) => importFiles(context, names, options));
  program
    .command('export')
    .description('write entries, devices and locations as JSON, without secrets')
    .argument('[file]', 'standard output unless given')
    .action(async (file: string | undefined) => {
      const text = await (await context.api()).call('import.export', {});
      if (file === undefined) return context.output.raw(text);
      writePrivate(file, text);
      context.output.print({ file }, [`Wrote ${file}.`]);
    });
}

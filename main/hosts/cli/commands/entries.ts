import { type Command, Option } from 'commander';
import type { Api } from '../../../../shared/api/transport.ts';
import type { Entry } from '../../../../shared/entry.ts';
import type { Context } from '../context.ts';
import { addEntryOptions, applyEntryOptions, entryFlags, type EntryOptions, settingsOf } from '../entry-options.ts';
import { table } from '../layout.ts';
import { findEntry } from '../lookup.ts';
import { readSecret } from '../secret-input.ts';

type SaveOptions = EntryOptions & { name?: string; forgetPassword?: boolean };

async function deviceNamer(api: Api): Promise<(entry: Entry) => string> {
  const names = new Map((await api.call('devices.list', {})).map(({ id, settings }) => [id, settings.name]));
  return ({ deviceId }) => (deviceId === null ? 'any free modem' : (names.get(deviceId) ?? 'a deleted device'));
}

async function list(context: Context): Promise<void> {
  const api = await context.api();
  const entries = await api.call('entries.list', {});
  const lines = table(
    entries,
    {
      Name: ({ name }) => name,
      Number: ({ numbers }) => numbers.join(' / '),
      User: ({ user }) => user,
      Device: await deviceNamer(api),
    },
    'The phonebook is empty. Add to it with: offhook entries add',
  );
  context.output.print(entries, lines);
}

async function show(context: Context, name: string): Promise<void> {
  const api = await context.api();
  const entry = await findEntry(api, name);
  const device = (await deviceNamer(api))(entry);
  const heading = `${entry.name}, on ${device}, ${entry.passwordSaved ? 'with' : 'without'} a saved password`;
  context.output.print(entry, [heading, ...entryFlags.describe(entry)]);
}

async function save(context: Context, name: string, old: Entry | undefined, options: SaveOptions): Promise<void> {
  const api = await context.api();
  const settings = await applyEntryOptions(api, { ...(old && settingsOf(old)), name }, options);
  const typed = options.passwordStdin ? await readSecret(`Password for ${settings.user || name}`) : undefined;
  const password = options.forgetPassword ? null : typed;
  const entry = await api.call('entries.save', { id: old?.id, settings, password });
  context.output.print(entry, [`${old ? 'Saved' : 'Added'} ${entry.name}.`]);
}

export function addEntriesCommand(program: Command, context: Context): void {
  const entries = program.command('entries').description('list and edit the phonebook');
  entries
    .command('list')
    .description('list the entries')
    .action(() => list(context));
  entries
    .command('show <name>')
    .description('show an entry’s settings')
    .action((name: string) => show(context, name));
  addEntryOptions(entries.command('add <name>'))
    .description('add an entry; a password goes to the keychain')
    .action((name: string, options: SaveOptions) => save(context, name, undefined, options));
  addEntryOptions(entries.command('edit <name>'))
    .description('change the settings that are given, and no others')
    .option('--name <name>', 'rename the entry')
    .addOption(new Option('--forget-password', 'remove the saved password').conflicts('passwordStdin'))
    .action(async (name: string, options: SaveOptions) => {
      const entry = await findEntry(await context.api(), name);
      await save(context, options.name ?? entry.name, entry, options);
    });
  entries
    .command('delete <name>')
    .description('delete an entry and its saved password')
    .action(async (name: string) => {
      const api = await context.api();
      const entry = await findEntry(api, name);
      await api.call('entries.delete', { id: entry.id });
      context.output.print(entry, [`Deleted ${entry.name}.`]);
    });
}

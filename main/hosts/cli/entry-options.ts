import type { Command } from 'commander';
import { z } from 'zod';
import type { Api } from '../../../shared/api/transport.ts';
import { type Entry, type EntrySettings, type EntrySettingsInput, entrySettingsSchema } from '../../../shared/entry.ts';
import { findDevice } from './lookup.ts';
import { SettingFlags } from './setting-flags.ts';

export interface EntryOptions {
  device?: string | false;
  passwordStdin?: boolean;
}

export const entryFlags = new SettingFlags([entrySettingsSchema], {
  name: null,
  deviceId: null,
  numbers: ['--number <digits>', 'the number to dial, then its alternates'],
  user: ['--user <name>', 'the name to log in with'],
  authMethods: ['--auth <method>', 'allow only this login method'],
  net: ['--net <mode>', 'where IP packets go'],
  defaultRoute: ['--default-route', 'with --net system, take the default route and DNS; off for ad hoc calls'],
  localAddress: ['--local-address <ip>', 'a fixed address for this end'],
  remoteAddress: ['--remote-address <ip>', 'a fixed address for the other end'],
});

export function addEntryOptions(command: Command): Command {
  command
    .option('--device <name>', 'use this saved device')
    .option('--no-device', 'use any free modem')
    .option('--password-stdin', 'read the password from the first line of standard input');
  entryFlags.addTo(command, 'Entry settings');
  return command;
}

export function settingsOf(entry: Entry): EntrySettings {
  return z.object(entrySettingsSchema.shape).parse(entry);
}

export async function applyEntryOptions(
  api: Api,
  base: EntrySettingsInput,
  options: EntryOptions,
): Promise<EntrySettings> {
  const settings = entryFlags.apply(entrySettingsSchema, base, options);
  if (options.device === undefined) return settings;
  return { ...settings, deviceId: options.device === false ? null : (await findDevice(api, options.device)).id };
}

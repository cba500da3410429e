import type { Command } from 'commander';
import type { Context } from '../context.ts';
import { addDialInOptions, applyDialInOptions, dialInFlags, type DialInOptions } from '../dial-in-options.ts';

export function addDialInCommand(program: Command, context: Context): void {
  const command = program.command('dial-in').description('show and edit the saved settings of `answer`');
  command
    .command('show')
    .description('show the settings')
    .action(async () => {
      const api = await context.api();
      const { dialIn } = await api.call('preferences.get', {});
      const devices = (await api.call('devices.list', {})).filter(({ id }) => dialIn.deviceIds.includes(id));
      const names = devices.map(({ settings }) => settings.name).join(', ');
      context.output.print(dialIn, [`Dial-in on ${names || 'no device'}`, ...dialInFlags.describe(dialIn)]);
    });
  addDialInOptions(command.command('edit'))
    .description('change the settings that are given, and no others')
    .action(async (options: DialInOptions) => {
      const api = await context.api();
      const dialIn = await applyDialInOptions(api, (await api.call('preferences.get', {})).dialIn, options);
      await api.call('preferences.save', { dialIn });
      context.output.print(dialIn, ['Saved the dial-in settings.']);
    });
}

import type { Command } from 'commander';
import { isFailure } from '../../../../shared/ras-errors.ts';
import { CallPrinter } from '../call-printer.ts';
import { type Context, EXIT } from '../context.ts';
import { addDialOptions, askingForPassword, type DialOptions, dialRequest } from '../dial-request.ts';
import { followCall } from '../follow-call.ts';

async function dial(context: Context, entryName: string | undefined, options: DialOptions): Promise<void> {
  const api = await context.api();
  const request = await dialRequest(api, entryName, options);
  const printer = new CallPrinter(context.output);
  const { end } = await askingForPassword(context, request, (password) =>
    context.stops.during((stop) =>
      followCall(
        api,
        () => api.call('connections.dial', { ...request, password }),
        stop,
        (each) => printer.update(each),
      ),
    ),
  );
  if (!end || !isFailure(end, 'USER_DISCONNECTION')) context.exitStatus = EXIT.failure;
}

export function addDialCommand(program: Command, context: Context): void {
  addDialOptions(program.command('dial'))
    .summary('dial an entry, or a number given in the options')
    .description('Dials and stays in the foreground; Ctrl-C hangs up. Options change an entry for this call alone.')
    .argument('[entry]', 'the name of a saved entry')
    .action((entry: string | undefined, options: DialOptions) => dial(context, entry, options));
}

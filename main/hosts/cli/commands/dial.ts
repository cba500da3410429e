import type { Command } from 'commander';
import type { Connection } from '../../../../shared/connection.ts';
import { isFailure } from '../../../../shared/ras-errors.ts';
import { type Context, EXIT } from '../context.ts';
import { addDialOptions, type DialOptions, dialRequest } from '../dial-request.ts';
import { openPrivate } from '../files.ts';
import { placeCall } from '../place-call.ts';
import { TerminalCall } from '../terminal-call.ts';
import { usageError } from '../usage.ts';

type Options = DialOptions & { capture?: string };

/** Logging out is the usual end of a terminal call, and it is the far end that then hangs up. */
function endedWell({ end, mode, connectedAt }: Connection): boolean {
  if (!end) return false;
  const loggedOut = mode === 'terminal' && connectedAt !== null && isFailure(end, 'REMOTE_DISCONNECTION');
  return loggedOut || isFailure(end, 'USER_DISCONNECTION');
}

async function dial(context: Context, entryName: string | undefined, options: Options): Promise<void> {
  const api = await context.api();
  const request = await dialRequest(api, entryName, options);
  const isTerminal = request.settings.mode === 'terminal';
  if (options.capture !== undefined && !isTerminal) throw usageError('--capture needs --terminal.');
  const capture = options.capture === undefined ? undefined : openPrivate(options.capture, context.warnOfLoss);
  const terminal = isTerminal ? new TerminalCall(context, api, request, capture) : undefined;
  const call = await placeCall(context, request, { trace: options.trace, onUpdate: (each) => terminal?.update(each) });
  capture?.close();
  if (!endedWell(call)) context.exitStatus = EXIT.failure;
}

export function addDialCommand(program: Command, context: Context): void {
  addDialOptions(program.command('dial'))
    .summary('dial an entry, or a number given in the options')
    .description('Dials and stays in the foreground; Ctrl-C hangs up. Options change an entry for this call alone.')
    .option('--capture <file>', 'keep all that a terminal call receives')
    .action((entry: string | undefined, options: Options) => dial(context, entry, options));
}

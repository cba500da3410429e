import type { Command } from 'commander';
import { createInterface } from 'node:readline';
import type { MethodInput } from '../../../../shared/api/methods.ts';
import type { Api } from '../../../../shared/api/transport.ts';
import type { CommandReply } from '../../../../shared/devices/queries.ts';
import { failureOf, isFailure, RasError } from '../../../../shared/ras-errors.ts';
import { unlessAborted } from '../../../common/clock.ts';
import { type Context, EXIT } from '../context.ts';
import { addPortOptions, devicesForRun, type PortOptions } from '../device-options.ts';
import { facts } from '../layout.ts';
import { findDevice } from '../lookup.ts';
import { readSecret } from '../secret-input.ts';
import { usageError } from '../usage.ts';

type Options = PortOptions & { pinStdin?: boolean };
type Target = MethodInput<'devices.check'>['device'];

/** The named device, the one described by the options, or else the only saved one that has a port. */
async function targetOf(api: Api, name: string | undefined, options: Options): Promise<Target> {
  const [only, ...others] = (await api.call('devices.list', {})).filter(({ settings }) => 'port' in settings);
  const implied = options.port || others.length > 0 ? undefined : only;
  const saved = name === undefined ? implied : await findDevice(api, name);
  const [settings, ...more] = devicesForRun(saved?.settings, options);
  if (more.length > 0) throw usageError('This command takes one --port.');
  if (settings) return { settings };
  if (saved) return { deviceId: saved.id };
  throw usageError('Name a device, or give --port.', 'See this computer’s ports with: offhook devices ports');
}

async function diagnose(context: Context, name: string | undefined, options: Options): Promise<void> {
  const api = await context.api();
  const device = await targetOf(api, name, options);
  const pin = options.pinStdin ? await readSecret('PIN') : undefined;
  const check = await api.call('devices.check', { device, pin });
  context.output.print(check, [
    ...check.steps.flatMap(({ status, message, hint }) => [
      `${status.padEnd(9)}${message}`,
      ...(hint ? [`${' '.repeat(9)}${hint}`] : []),
    ]),
    check.failure ? `Not ready (error ${check.failure.code}).` : 'Ready to dial.',
    ...facts({ 'Suggested profile': check.profile }),
  ]);
  if (check.failure) context.exitStatus = EXIT.failure;
}

async function atConsole(context: Context, device: Target, signalled: AbortSignal): Promise<void> {
  const interrupted = new AbortController();
  const stop = AbortSignal.any([signalled, interrupted.signal]);
  const { output } = context;
  const api = await context.api();
  const interactive = process.stdin.isTTY;
  const reader = createInterface({
    input: process.stdin,
    output: interactive ? process.stderr : undefined,
    signal: stop,
  });
  // A dial can take minutes, and releasing the device is what aborts it.
  const send = (command: string): Promise<CommandReply> =>
    unlessAborted(api.call('devices.command', { device, command }), stop);
  // On a terminal, readline takes Ctrl-C for itself.
  reader.on('SIGINT', () => interrupted.abort());
  if (interactive) output.note('Type AT commands. Ctrl-D ends.');
  reader.prompt();
  for await (const line of reader) {
    if (stop.aborted) break;
    try {
      const reply = line.trim() === '' ? null : await send(line);
      if (reply)
        output.print({ event: 'reply', ...reply }, reply.ok === null ? [...reply.lines, '(no result)'] : reply.lines);
      if (reply && !reply.ok && !interactive) context.exitStatus = EXIT.failure;
    } catch (error) {
      if (stop.aborted) break;
      const isTypingMistake = error instanceof RasError && isFailure(error.failure, 'INVALID_PARAMETER');
      if (!interactive || !isTypingMistake) throw error;
      output.failure(failureOf(error));
    }
    if (interactive) reader.prompt();
  }
  await api.call('devices.release', { device });
}

export function addDiagnoseCommands(program: Command, context: Context): void {
  const forDevice = (name: string): Command =>
    addPortOptions(program.command(name).argument('[device]', 'the name of a saved device'));
  forDevice('diagnose')
    .description('check a port and its modem, without dialling')
    .option('--pin-stdin', 'read the SIM’s PIN from the first line of standard input')
    .action((name: string | undefined, options: Options) => diagnose(context, name, options));
  forDevice('console')
    .description('send AT commands to a modem, a line each')
    .action(async (name: string | undefined, options: Options) => {
      const device = await targetOf(await context.api(), name, options);
      await context.stops.during((stop) => atConsole(context, device, stop));
    });
}

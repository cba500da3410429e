import type { Command } from 'commander';
import type { MethodInput } from '../../../../shared/api/methods.ts';
import type { Api } from '../../../../shared/api/transport.ts';
import type { DeviceSettings } from '../../../../shared/devices/settings.ts';
import { failureOf, isFailure, RasError } from '../../../../shared/ras-errors.ts';
import { CallPrinter } from '../call-printer.ts';
import { type Context, EXIT } from '../context.ts';
import { type DeviceOptions, portFlags } from '../device-options.ts';
import { addEntryOptions, applyEntryOptions, type EntryOptions, settingsOf } from '../entry-options.ts';
import { followCall } from '../follow-call.ts';
import { findEntry } from '../lookup.ts';
import { readSecret } from '../secret-input.ts';
import { usageError } from '../usage.ts';

type DialOptions = EntryOptions & DeviceOptions & { number?: string[] | false };
type DialRequest = MethodInput<'connections.dial'>;

const MAX_NAME_LENGTH = 100;

/** The saved device with this call's changes, or one made from the options alone. */
async function deviceForCall(api: Api, id: string | null, options: DialOptions): Promise<DeviceSettings | undefined> {
  if (options.kind === undefined && !portFlags.anyGiven(options)) return undefined;
  const saved = (await api.call('devices.list', {})).find((device) => device.id === id)?.settings;
  if (options.port === undefined) return portFlags.settings(saved ?? { name: 'Modem' }, options);
  const name = options.port.slice(-MAX_NAME_LENGTH) || 'Modem';
  return portFlags.settings(saved && 'port' in saved ? { ...saved, name } : { name }, options);
}

async function dialRequest(api: Api, entryName: string | undefined, options: DialOptions): Promise<DialRequest> {
  const entry = entryName === undefined ? undefined : await findEntry(api, entryName);
  const base = entry ? settingsOf(entry) : { name: 'Ad hoc call', defaultRoute: false };
  const settings = await applyEntryOptions(api, base, options);
  const device = await deviceForCall(api, settings.deviceId, options);
  if (!entry && settings.numbers.length === 0 && (device?.kind ?? 'modem') === 'modem' && !options.device) {
    throw usageError('There is nothing to dial.', 'Name an entry, or give --number.');
  }
  return { entryId: entry?.id, settings, device };
}

async function dial(context: Context, entryName: string | undefined, options: DialOptions): Promise<void> {
  const api = await context.api();
  const request = await dialRequest(api, entryName, options);
  const askPassword = (): Promise<string> => readSecret(`Password for ${request.settings?.user || 'the call'}`);

  async function call(password: string | undefined): Promise<void> {
    const printer = new CallPrinter(context.output);
    const { end } = await context.stops.during((stop) =>
      followCall(
        api,
        () => api.call('connections.dial', { ...request, password }),
        stop,
        (each) => printer.update(each),
      ),
    );
    if (!end || !isFailure(end, 'USER_DISCONNECTION')) context.exitStatus = EXIT.failure;
  }

  try {
    await call(options.passwordStdin ? await askPassword() : undefined);
  } catch (error) {
    const cause = failureOf(error);
    if (options.passwordStdin || !isFailure(cause, 'INTERACTIVE_MODE')) throw error;
    if (!process.stdin.isTTY) throw new RasError({ ...cause, hint: 'Give the password with --password-stdin.' });
    const { keychainProblem } = await api.call('app.info', {});
    if (keychainProblem && request.entryId) context.output.note(keychainProblem);
    await call(await askPassword());
  }
}

export function addDialCommand(program: Command, context: Context): void {
  const command = program
    .command('dial')
    .summary('dial an entry, or a number given in the options')
    .description('Dials and stays in the foreground; Ctrl-C hangs up. Options change an entry for this call alone.')
    .argument('[entry]', 'the name of a saved entry')
    .action((entry: string | undefined, options: DialOptions) => dial(context, entry, options));
  portFlags.addTo(addEntryOptions(command));
}

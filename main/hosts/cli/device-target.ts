import type { Command } from 'commander';
import type { MethodInput } from '../../../shared/api/methods.ts';
import type { Api } from '../../../shared/api/transport.ts';
import { addPortOptions, devicesForRun, type PortOptions } from './device-options.ts';
import { findDevice } from './lookup.ts';
import { usageError } from './usage.ts';

export type Target = MethodInput<'devices.check'>['device'];

/** The named device, the one described by the options, or else the only saved one that has a port. */
export async function targetOf(api: Api, name: string | undefined, options: PortOptions): Promise<Target> {
  const [only, ...others] = (await api.call('devices.list', {})).filter(({ settings }) => 'port' in settings);
  const implied = options.port || others.length > 0 ? undefined : only;
  const saved = name === undefined ? implied : await findDevice(api, name);
  const [settings, ...more] = devicesForRun(saved?.settings, options);
  if (more.length > 0) throw usageError('This command takes one --port.');
  if (settings) return { settings };
  if (saved) return { deviceId: saved.id };
  throw usageError('Name a device, or give --port.', 'See this computer’s ports with: offhook devices ports');
}

/** For every command that works on one device without dialling. */
export function addTargetOptions(command: Command): Command {
  return addPortOptions(command.argument('[device]', 'the name of a saved device'));
}

import type { ModemSettings } from '../../../shared/devices/serial-settings.ts';
import { RasError } from '../../../shared/ras-errors.ts';
import { sleep } from '../../common/clock.ts';
import type { SignalWatch } from '../signal-watch.ts';
import { STANDARD_GAP_MS, type AtChannel } from './at-channel.ts';
import { escapeAndHangUp, pulseDtr } from './hang-up.ts';

const PROBE_MS = 1000;
const SETTING_MS = 1000;
const SLOW_COMMAND_MS = 3000;
/** All that V.250 promises. */
export const SURE_COMMAND_LENGTH = 40;

const SPEAKER = { off: 'M0', dialing: 'M1', on: 'M2' };
const FLOW_CONTROL = { hardware: '&K3', software: '&K4', none: '&K0' };

/** Gets the modem into command state, from wherever the last program left it, or says why not. */
export async function wake(channel: AtChannel, signals: SignalWatch, signal: AbortSignal): Promise<void> {
  const answers = async (command: string): Promise<boolean> => {
    const result = (await channel.command(command, { timeoutMs: PROBE_MS, signal }))?.result;
    return result === 'ok' || result === 'error';
  };
  await signals.poll();
  channel.state = 'unknown';
  if (!(await answers('AT'))) {
    if (channel.heard === 'frames' || !(await answers('ATQ0V1'))) {
      channel.note({ kind: 'warning', text: 'The modem does not answer AT. It may have been left in a call.' });
      await pulseDtr(channel, signals);
      await escapeAndHangUp(channel, signal);
      if (!(await answers('AT'))) throw explainSilence(channel, signals);
    }
    // A slow modem may still owe results for the earlier tries.
    for (let late = 0; late < 4 && (await channel.awaitResult(PROBE_MS + 200, signal)); late++) {
      channel.slackMs = SLOW_COMMAND_MS;
    }
  }
  channel.state = 'idle';
}

function explainSilence(channel: AtChannel, { inputs }: SignalWatch): RasError {
  switch (channel.heard) {
    case 'frames':
      return new RasError('DEVICE_NOT_READY', {
        message: 'The port is already carrying PPP, and no modem answers on it.',
        hint: 'If this is a direct cable, set the device’s kind to cable. Otherwise switch the modem off and on.',
      });
    case 'noise':
      return new RasError('UNRECOGNIZED_RESPONSE');
    case 'echo':
      return new RasError('DEVICE_NOT_READY', {
        message: 'Commands come back as an echo, but nothing answers them.',
        hint: 'Check that the port leads to a modem, and not to a loopback plug or a login prompt.',
      });
    case 'nothing':
      if (inputs?.cts !== false) return new RasError('DEVICE_NOT_READY');
      return new RasError('DEVICE_NOT_READY', {
        hint: 'CTS is low. Check the modem’s power and cable; if the cable has only three wires, turn flow control off.',
      });
  }
}

/** Resets the modem and applies the settings. None is essential, so a refusal is only a warning. */
export async function configure(channel: AtChannel, settings: ModemSettings, signal: AbortSignal): Promise<void> {
  let unanswered = false;
  const accepts = async (command: string, timeoutMs: number): Promise<boolean> => {
    const reply = await channel.command(command, { timeoutMs, signal });
    if (reply?.result === 'connect') throw new RasError('FROM_DEVICE', { message: 'A set-up command began a call.' });
    unanswered ||= !reply;
    return reply?.result === 'ok';
  };
  const apply = async (command: string, timeoutMs: number): Promise<void> => {
    if (await accepts(command, timeoutMs)) return;
    channel.note({ kind: 'warning', text: `The modem did not accept ${command}; going on without it.` });
  };

  await apply('ATZ', SLOW_COMMAND_MS);
  await sleep(channel.clock, STANDARD_GAP_MS, signal);
  const basics = basicSettings(settings);
  if (!(await accepts(`AT${basics.join('')}`, SETTING_MS))) {
    for (const setting of basics) await apply(`AT${setting}`, SETTING_MS);
  }
  for (const command of settings.initCommands) await apply(command, SLOW_COMMAND_MS);
  if (unanswered && !(await accepts('AT', SLOW_COMMAND_MS))) {
    throw new RasError('DEVICE_NOT_READY', { message: 'The modem stopped answering while it was being set up.' });
  }
}

function basicSettings(settings: ModemSettings): string[] {
  return [
    'E0',
    'Q0',
    'V1',
    '&C1', // DCD follows the carrier.
    '&D2', // Dropping DTR hangs up.
    settings.waitForDialTone ? 'X4' : 'X3',
    SPEAKER[settings.speaker],
    'S0=0',
    `S7=${settings.carrierWaitSeconds}`,
    FLOW_CONTROL[settings.flowControl],
    'W2', // CONNECT gives the line's speed.
  ];
}

import { RasError } from '../../../shared/ras-errors.ts';
import type { LoginDemand } from '../../ppp/options.ts';
import { promptForLogin } from '../../ras/dial-in/login-prompt.ts';
import type { Dialogue } from '../../ras/text/dialogue.ts';

const IDLE_LIMIT_MS = 600_000;
const HELP = ['help  this list', 'date  the time here', 'ppp   start PPP', 'exit  hang up'].join('\r\n');

/** The demo's console, as a router might have. Resolves when the caller asks for PPP. */
export async function serveConsole(dialogue: Dialogue, demand: LoginDemand): Promise<void> {
  await dialogue.send('\r\n\x1b[1mOffhook demo console\x1b[0m\r\nLog in as demo, with the password demo.\r\n\r\n');
  await promptForLogin(dialogue, demand);
  await dialogue.send('Welcome. Type help for the commands.\r\n');
  for (;;) {
    await dialogue.send('demo> ');
    const command = (await dialogue.readLine(true, IDLE_LIMIT_MS))?.trim().toLowerCase();
    if (command === 'ppp') return dialogue.send('Starting PPP.\r\n');
    if (command === undefined || command === 'exit') {
      await dialogue.send('Goodbye.\r\n');
      throw new RasError('USER_DISCONNECTION');
    }
    if (command === 'help') await dialogue.send(`${HELP}\r\n`);
    else if (command === 'date') await dialogue.send(`${new Date(dialogue.clock.wallTime()).toUTCString()}\r\n`);
    else if (command !== '') await dialogue.send('Unknown command. Type help.\r\n');
  }
}

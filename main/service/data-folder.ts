import { homedir } from 'node:os';
import path from 'node:path';

/** The same folder for the desktop app, the browser host and the command line. */
export function dataFolder(env: NodeJS.ProcessEnv = process.env): string {
  if (env.OFFHOOK_HOME) return path.resolve(env.OFFHOOK_HOME);
  switch (process.platform) {
    case 'win32':
      return path.join(env.LOCALAPPDATA || path.join(homedir(), 'AppData', 'Local'), 'Offhook');
    case 'darwin':
      return path.join(homedir(), 'Library', 'Application Support', 'Offhook');
    default:
      return path.join(env.XDG_DATA_HOME || path.join(homedir(), '.local', 'share'), 'offhook');
  }
}

import { app, dialog } from 'electron';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { failureOf } from '../../../shared/ras-errors.ts';
import { dataFolder } from '../../service/data-folder.ts';
import { type Service, startService } from '../../service/service.ts';
import { registerPageScheme } from './page-scheme.ts';
import { openWindow, reveal } from './window.ts';

let service: Service | undefined;
let exiting: Promise<void> | undefined;

/** Every way out passes here, so that no modem is left off hook. */
function exit(status: number): void {
  exiting ??= Promise.resolve(service?.close())
    .catch(console.error)
    .then(() => app.exit(status));
}

async function start(): Promise<void> {
  // The instance lock lives in this folder, so each data folder has one instance.
  const profile = path.join(dataFolder(), 'electron');
  mkdirSync(profile, { recursive: true, mode: 0o700 });
  app.setPath('userData', profile);
  if (!app.requestSingleInstanceLock()) return exit(0);
  registerPageScheme();

  await app.whenReady();
  service = await startService({ dataFolder: dataFolder() });
  app.on('before-quit', (event) => {
    event.preventDefault();
    exit(0);
  });
  app.on('window-all-closed', () => exit(0));
  // `disconnect`: the command that opened this window is gone.
  for (const stop of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.on(stop, () => exit(0));

  const window = await openWindow(service, import.meta.dirname);
  app.on('second-instance', () => reveal(window));
  app.on('activate', () => reveal(window));
}

// Not awaited: Electron becomes ready only once this module has finished evaluating.
start().catch((error: unknown) => {
  const { message, hint } = failureOf(error);
  dialog.showErrorBox('Offhook cannot start', `${message}\n\n${hint}`);
  exit(1);
});

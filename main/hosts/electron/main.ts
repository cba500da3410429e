import { app, dialog, nativeTheme } from 'electron';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { createApi, type Transport } from '../../../shared/api/transport.ts';
import { failureOf } from '../../../shared/ras-errors.ts';
import { dataFolder } from '../../service/data-folder.ts';
import { type Service, startService } from '../../service/service.ts';
import { Activity } from './activity.ts';
import { guardLeaving, stayAwakeWhileBusy } from './leaving.ts';
import { offerContextMenu, showMenu } from './menu.ts';
import { notifyOfCalls } from './notifications.ts';
import { registerPageScheme } from './page-scheme.ts';
import { showTray } from './tray.ts';
import { AppWindow } from './window.ts';

let service: Service | undefined;
let exiting: Promise<void> | undefined;

/** Every way out passes here, so that no modem is left off hook. */
function exit(status: number): void {
  exiting ??= Promise.resolve(service?.close())
    .catch(console.error)
    .then(() => app.exit(status));
}

async function showDesktop(transport: Transport): Promise<void> {
  const api = createApi(transport);
  const activity = new Activity(api);
  const window = new AppWindow(transport, import.meta.dirname);
  showMenu(window);
  offerContextMenu(window);
  showTray(activity, api, window, path.join(import.meta.dirname, 'icons'));
  notifyOfCalls(activity, window);
  guardLeaving(activity, window, () => exit(0));
  stayAwakeWhileBusy(activity);
  activity.on('changed', () => (nativeTheme.themeSource = activity.preferences?.theme ?? 'system'));
  app.on('second-instance', () => window.reveal());
  app.on('activate', () => window.reveal());
  await activity.refresh();
  await window.open();
}

async function start(): Promise<void> {
  // The instance lock lives in this folder, so each data folder has one instance.
  const profile = path.join(dataFolder(), 'electron');
  mkdirSync(profile, { recursive: true, mode: 0o700 });
  app.setPath('userData', profile);
  if (!app.requestSingleInstanceLock()) return exit(0);
  registerPageScheme();
  // Windows shows notifications only for the ID that the installer gave the shortcut.
  if (process.platform === 'win32') app.setAppUserModelId('app.offhook');

  await app.whenReady();
  service = await startService({ dataFolder: dataFolder() });
  // `disconnect`: the command that opened this window is gone.
  for (const stop of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.on(stop, () => exit(0));

  await showDesktop(service);
}

// Not awaited: Electron becomes ready only once this module has finished evaluating.
start().catch((error: unknown) => {
  const { message, hint } = failureOf(error);
  dialog.showErrorBox('Offhook cannot start', `${message}\n\n${hint}`);
  exit(1);
});

import { BrowserWindow, ipcMain, session } from 'electron';
import path from 'node:path';
import type { Reply, Transport } from '../../../shared/api/transport.ts';
import { failure } from '../../../shared/ras-errors.ts';
import { DISPATCH_CHANNEL, EVENT_CHANNEL } from './channels.ts';
import { isPageUrl, PAGE_URL, servePageScheme } from './page-scheme.ts';

const PERMISSIONS = ['clipboard-sanitized-write'];

function confine({ webContents }: BrowserWindow): void {
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  webContents.on('will-navigate', (event) => {
    if (!isPageUrl(event.url)) event.preventDefault();
  });
  session.defaultSession.setPermissionCheckHandler((_contents, permission) => PERMISSIONS.includes(permission));
  session.defaultSession.setPermissionRequestHandler((_contents, permission, decide) =>
    decide(PERMISSIONS.includes(permission)),
  );
}

function bridge(window: BrowserWindow, transport: Transport): void {
  const { webContents } = window;
  ipcMain.handle(DISPATCH_CHANNEL, ({ sender, senderFrame }, method, input): Reply | Promise<Reply> =>
    sender === webContents && senderFrame?.parent === null && isPageUrl(senderFrame.url)
      ? transport.dispatch(method, input)
      : { ok: false, failure: failure('INVALID_PARAMETER', { message: 'Only Offhook’s own page may call Offhook.' }) },
  );
  const unsubscribe = transport.listen((event) => {
    if (!webContents.isDestroyed()) webContents.send(EVENT_CHANNEL, event);
  });
  window.on('closed', unsubscribe);
}

/** The app's one window. `distFolder` holds the preload and the page. */
export async function openWindow(transport: Transport, distFolder: string): Promise<BrowserWindow> {
  servePageScheme(path.join(distFolder, 'renderer'));
  const window = new BrowserWindow({
    title: 'Offhook',
    width: 1100,
    height: 740,
    minWidth: 800,
    minHeight: 600,
    show: false,
    webPreferences: {
      preload: path.join(distFolder, 'preload.cjs'),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      // The checker would download dictionaries, perhaps over the modem.
      spellcheck: false,
    },
  });
  confine(window);
  bridge(window, transport);
  window.webContents.on('preload-error', (_event, _file, error) => console.error('The preload failed:', error));
  await window.loadURL(PAGE_URL);
  window.show();
  return window;
}

export function reveal(window: BrowserWindow): void {
  if (window.isDestroyed()) return;
  if (window.isMinimized()) window.restore();
  window.show();
}

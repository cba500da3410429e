import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { runElectron } from '../../main/hosts/cli/electron-process.ts';
import { eventually } from '../support/command.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

/** An app whose `electron` package has this installer, and a shell script for a binary. */
function appWith({ binary = 'exit 0', installer = '', installed = true }) {
  const appFolder = temporaryFolder();
  const folder = path.join(appFolder, 'node_modules/electron');
  mkdirSync(path.join(folder, 'dist'), { recursive: true });
  writeFileSync(path.join(folder, 'package.json'), '{}');
  writeFileSync(path.join(folder, 'install.js'), installer);
  writeFileSync(path.join(folder, 'dist/electron'), `#!/bin/sh\n${binary}\n`, { mode: 0o755 });
  if (installed) writeFileSync(path.join(folder, 'path.txt'), 'electron');
  const env = { PATH: process.env.PATH, DISPLAY: ':99', ELECTRON_RUN_AS_NODE: '1' };
  return { appFolder, env, stop: new AbortController().signal, onFetch: vi.fn() };
}

test('runs the binary on the app’s folder, as Electron rather than as Node', async () => {
  const app = appWith({ binary: 'echo "[$ELECTRON_RUN_AS_NODE]" > "$1/ran"' });
  expect(await runElectron(app)).toEqual({ ran: true, failed: false });
  expect(readFileSync(path.join(app.appFolder, 'ran'), 'utf8')).toBe('[]\n');
  expect(app.onFetch).not.toHaveBeenCalled();
});

test('fetches a missing binary first', async () => {
  const app = appWith({
    installed: false,
    installer: "fs = require('fs'); fs.writeFileSync(__dirname + '/path.txt', 'electron')",
  });
  expect(await runElectron({ ...app, announceAfterMs: 0 })).toEqual({ ran: true, failed: false });
  expect(app.onFetch).toHaveBeenCalledOnce();
});

test.each([
  ['Electron could not be downloaded', { installed: false, installer: 'process.exit(1)' }],
  ['Electron could not be downloaded', { installed: false, installer: 'setInterval(() => {}, 1000)' }],
  ['Electron failed to start (exit status 127)', { binary: 'exit 127' }],
  ['Electron failed to start (SIGKILL)', { binary: 'kill -9 $$' }],
])('gives the reason to fall back: %s', async (reason, fake) => {
  const app = appWith(fake);
  expect(await runElectron({ ...app, fetchDeadlineMs: 300, announceAfterMs: 60_000 })).toEqual({ ran: false, reason });
  expect(app.onFetch).not.toHaveBeenCalled();
});

test('fetches nothing without a display', async () => {
  const app = appWith({ installed: false });
  expect(await runElectron({ ...app, env: {} })).toEqual({ ran: false, reason: 'There is no display' });
  expect(app.onFetch).not.toHaveBeenCalled();
});

test('a stop ends Electron and is no reason to fall back', async () => {
  const app = appWith({ binary: 'touch "$1/ran"; exec sleep 100' });
  const stop = new AbortController();
  const outcome = runElectron({ ...app, stop: stop.signal });
  await eventually(() => expect(existsSync(path.join(app.appFolder, 'ran'))).toBe(true));
  stop.abort();
  expect(await outcome).toEqual({ ran: true, failed: false });
});

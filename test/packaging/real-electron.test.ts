import { _electron } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { installedElectron } from '../../main/hosts/cli/electron-process.ts';
import { offhookCommand } from '../support/command.ts';
import { CHECKOUT } from './checkout.ts';

const executablePath = installedElectron(CHECKOUT);
const hasDisplay = process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
const canRun = executablePath !== null && hasDisplay;
if (!canRun) process.stderr.write('Skipped "real Electron". To run it: npx install-electron, and a display\n');

// The one test that may skip under CI, since it never downloads the binary.
test.runIf(canRun)('real Electron shows the page, isolated, and connects the demo', async () => {
  const { ELECTRON_RUN_AS_NODE, ...env } = process.env;
  const app = await _electron.launch({
    executablePath,
    args: [CHECKOUT],
    env: { ...env, OFFHOOK_HOME: offhookCommand().home },
  });
  onTestFinished(() => void app.process().kill('SIGKILL'));
  const page = await app.firstWindow();
  await page.getByRole('heading').first().waitFor();
  expect(page.url()).toMatch(/^offhook:\/\/app\//);
  expect(await page.evaluate(() => [typeof globalThis.require, typeof globalThis.process])).toEqual([
    'undefined',
    'undefined',
  ]);

  const call = (method, input) => page.evaluate((args) => globalThis.offhook.dispatch(...args), [method, input]);
  const { value: demo } = await call('entries.get', { name: 'Demo' });
  const { value: connection } = await call('connections.dial', { entryId: demo.id });
  await expect
    .poll(() => call('connections.list', {}), { timeout: 30_000 })
    .toMatchObject({ value: [{ state: 'connected' }] });
  await call('connections.hangUp', { id: connection.id });
  await app.close();
});

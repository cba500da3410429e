import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { LAUNCHER } from './command.ts';
import { findProgram } from './requirements.ts';

export function launchBrowser() {
  return chromium.launch({ executablePath: findProgram('chromium'), args: ['--disable-gpu', '--disable-quic'] });
}

/** The built browser host. It sees no session bus unless given one, so it never touches the user's keychain. */
async function startHost(home: string, env: NodeJS.ProcessEnv = {}) {
  const child = spawn(process.execPath, [LAUNCHER, '--browser', '--json'], {
    env: { ...process.env, OFFHOOK_HOME: home, DBUS_SESSION_BUS_ADDRESS: `unix:path=${home}/no-bus`, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
  if (typeof line !== 'string') throw new Error('The browser host ended without serving. Has it been built?');
  return {
    url: JSON.parse(line).url as string,
    async stop() {
      child.kill('SIGTERM');
      await exited;
    },
  };
}

export interface AppOptions extends BrowserContextOptions {
  env?: NodeJS.ProcessEnv;
  /** Fills the new data folder before the host starts. */
  prepare?: (home: string) => unknown;
}

/** A page on a host of its own, with a new data folder. */
export async function openApp(browser: Browser, { env, prepare, ...options }: AppOptions = {}) {
  const home = mkdtempSync(path.join(tmpdir(), 'offhook-app-'));
  await prepare?.(home);
  const context = await browser.newContext({
    viewport: { width: 800, height: 600 },
    locale: 'en-GB',
    reducedMotion: 'reduce',
    permissions: ['clipboard-read', 'clipboard-write'],
    ...options,
  });
  context.setDefaultTimeout(30_000);
  const page = await context.newPage();
  const app = {
    page,
    home,
    host: await startHost(home, env),
    /** Uncaught errors, and whatever the content security policy had to stop. */
    problems: [] as string[],
    async restart() {
      await app.host.stop();
      app.host = await startHost(home, env);
      await page.goto(app.host.url);
    },
    async close() {
      await context.close();
      await app.host.stop();
      rmSync(home, { recursive: true, force: true });
    },
  };
  page.on('pageerror', (error) => app.problems.push(error.message));
  page.on('console', (message) => {
    if (message.type() === 'error' && !/WebSocket|net::ERR/.test(message.text())) app.problems.push(message.text());
  });
  await page.goto(app.host.url);
  return app;
}

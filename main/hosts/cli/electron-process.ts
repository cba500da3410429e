import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const FETCH_DEADLINE_MS = 120_000;
/** Off line the download fails sooner than this, and needs no announcing. */
const ANNOUNCE_AFTER_MS = 4000;
/** A failure this soon means that no window ever worked: a missing library, a refused sandbox, a dead display. */
const START_UP_MS = 15_000;

export interface ElectronLaunch {
  /** Holds package.json. */
  appFolder: string;
  env: NodeJS.ProcessEnv;
  stop: AbortSignal;
  onFetch(): void;
  announceAfterMs?: number;
  fetchDeadlineMs?: number;
}

export type ElectronOutcome = { ran: true; failed: boolean } | { ran: false; reason: string };

/** Null when it ended well, otherwise how it ended. */
function troubleOf(child: ChildProcess, stop: AbortSignal): Promise<string | null> {
  stop.addEventListener('abort', () => child.kill());
  return new Promise((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('exit', (status, signal) => resolve(status === 0 ? null : (signal ?? `exit status ${status}`)));
  });
}

function packageFolder(appFolder: string): string | null {
  try {
    return path.dirname(createRequire(path.join(appFolder, 'package.json')).resolve('electron/package.json'));
  } catch {
    return null;
  }
}

/** Found by the package's own records, because importing it starts a download that has no deadline. */
export function installedElectron(appFolder: string): string | null {
  const folder = packageFolder(appFolder);
  if (!folder || !existsSync(path.join(folder, 'path.txt'))) return null;
  const binary = path.join(folder, 'dist', readFileSync(path.join(folder, 'path.txt'), 'utf8'));
  return existsSync(binary) ? binary : null;
}

async function fetchElectron(folder: string, launch: ElectronLaunch): Promise<string | null> {
  const announcement = setTimeout(() => launch.onFetch(), launch.announceAfterMs ?? ANNOUNCE_AFTER_MS);
  const installer = spawn(process.execPath, [path.join(folder, 'install.js')], {
    env: launch.env,
    stdio: 'ignore',
    timeout: launch.fetchDeadlineMs ?? FETCH_DEADLINE_MS,
  });
  await troubleOf(installer, launch.stop);
  clearTimeout(announcement);
  return installedElectron(launch.appFolder);
}

/** Runs the app in Electron until it quits, or says why it cannot. */
export async function runElectron(launch: ElectronLaunch): Promise<ElectronOutcome> {
  const { appFolder, stop } = launch;
  // Editors built on Electron leave this set in their terminals, and it would make the binary a plain Node.
  const { ELECTRON_RUN_AS_NODE, ...env } = launch.env;
  const needsDisplay = process.platform !== 'win32' && process.platform !== 'darwin';
  if (needsDisplay && !env.DISPLAY && !env.WAYLAND_DISPLAY) return { ran: false, reason: 'There is no display' };
  const folder = packageFolder(appFolder);
  if (!folder) return { ran: false, reason: 'Electron is not installed' };
  const binary = installedElectron(appFolder) ?? (await fetchElectron(folder, launch));
  if (stop.aborted) return { ran: true, failed: false };
  if (!binary) return { ran: false, reason: 'Electron could not be downloaded' };

  const startedAt = performance.now();
  // Detached, so that it hears a Ctrl-C once, from here. It quits when the IPC channel closes.
  const electron = spawn(binary, [appFolder], { env, detached: true, stdio: ['ignore', 2, 2, 'ipc'] });
  const trouble = await troubleOf(electron, stop);
  if (trouble === null || stop.aborted) return { ran: true, failed: false };
  if (performance.now() - startedAt > START_UP_MS) return { ran: true, failed: true };
  return { ran: false, reason: `Electron failed to start (${trouble})` };
}

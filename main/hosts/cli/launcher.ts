#!/usr/bin/env node
// The `offhook` command. It runs on Node 20, where better-sqlite3 would crash, so it first moves to Node 24.
import { STOP_SIGNALS } from './signals.ts';

// Filled in by the build, so that these two answers load nothing.
declare const VERSION: string;
declare const HELP: string;

const MINIMUM_NODE = 24;
const cliUrl = new URL('cli.js', import.meta.url);
const args = process.argv.slice(2);

function giveUp(error: unknown): void {
  const message = `Offhook needs Node ${MINIMUM_NODE}, and its own copy cannot be started.`;
  const hint = `Install Offhook again, with its optional dependencies (npm install --include=optional), or use Node ${MINIMUM_NODE}.`;
  if (args.includes('--json')) console.log(JSON.stringify({ event: 'failed', code: 635, message, hint }));
  else console.error(`${message}\n${hint}\n${String(error).split('\n')[0]}`);
  process.exitCode = 1;
}

async function moveToOwnNode(): Promise<void> {
  const [{ spawn }, { fileURLToPath }, { ownNode }] = await Promise.all([
    import('node:child_process'),
    import('node:url'),
    import('../../common/own-node.ts'),
  ]);
  const node = ownNode();

  // Signals go by message, so that the child can tell them from the same Ctrl-C reaching it directly.
  const relay = (signal: NodeJS.Signals): void => void child.send(signal, () => {});
  for (const signal of STOP_SIGNALS) process.on(signal, relay);
  const child = spawn(node, [fileURLToPath(cliUrl), ...args], { stdio: ['inherit', 'inherit', 'inherit', 'ipc'] });
  child.on('error', giveUp);
  child.on('exit', (status, signal) => {
    for (const relayed of STOP_SIGNALS) process.off(relayed, relay);
    process.exitCode = status ?? 1;
    if (signal) process.kill(process.pid, signal);
  });
}

if (args.length === 1 && (args[0] === '--version' || args[0] === '-V')) console.log(VERSION);
else if (args.length === 1 && (args[0] === '--help' || args[0] === '-h')) console.log(HELP.trimEnd());
else if (parseInt(process.versions.node) >= MINIMUM_NODE) await import(cliUrl.href);
else await moveToOwnNode().catch(giveUp);

// Compares the user-space TCP (--net proxy) with the kernel's (--net system), each against Linux behind real pppd.
// Both calls run at once, on lines with the same pace, delay and seeded losses. Needs root and a build.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { LAUNCHER } from '../support/command.ts';
import { Guest } from '../support/guest/guest.ts';
import { lossyLine } from '../support/lossy-line.ts';
import { Namespace, nodeInside } from '../support/namespace.ts';
import { modemOnPty } from '../support/pty.ts';
import { ScriptedModem } from '../support/scripted-modem.ts';
import { report } from './measure.ts';

const TARGET = 0.9;
const DELAY_MS = 50;

const number = (fallback: number) => ({ type: 'string', default: String(fallback) }) as const;
const { values } = parseArgs({ options: { speed: number(115_200), seconds: number(60), seed: number(1) } });
const [speed, seconds, seed] = [Number(values.speed), Number(values.seconds), Number(values.seed)];
const cleanUps: (() => unknown)[] = [];

async function dial(guest: Guest, net: 'proxy' | 'system', unit: 0 | 1) {
  const server = `198.18.${unit}.1`;
  const line = lossyLine(guest.lines[unit], { delayMs: DELAY_MS, seed });
  const modem = new ScriptedModem({ onDial: () => line, connect: `CONNECT ${speed}`, bitsPerSecond: speed });
  const [host, pty] = await Promise.all([Namespace.create(), modemOnPty(modem)]);
  const home = mkdtempSync(path.join(tmpdir(), 'offhook-bench-'));
  cleanUps.push(() => rmSync(home, { recursive: true }), host.close.bind(host), pty.close);
  await guest.pppd(`silent ${server}:198.18.${unit}.2`, { line: unit });

  const words = `dial --port ${pty.path} --baud ${Math.max(speed, 115_200)} --number 1 --net ${net} --json`;
  const [program, ...args] = [...host.enter, ...nodeInside(LAUNCHER), ...words.split(' ')];
  const env = { PATH: process.env.PATH, OFFHOOK_HOME: home };
  const call = spawn(program!, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(call, 'exit');
  cleanUps.push(() => call.kill('SIGINT') && exited);
  for await (const text of createInterface(call.stdout)) {
    const { event, proxy, message } = JSON.parse(text);
    if (event === 'failed') throw new Error(message);
    if (event === 'connected') return { host, line, server, curl: proxy ? `-x socks5h://${proxy}` : '' };
  }
  throw new Error(`The call with --net ${net} ended early.`);
}

const guest = new Guest();
try {
  await guest.boot();
  const calls = await Promise.all([dial(guest, 'proxy', 0), dial(guest, 'system', 1)]);
  let size = (speed / 10) * seconds;
  console.log(`${speed} bit/s, ${DELAY_MS} ms each way, ${size} bytes; goodput in bytes a second`);
  for (const loss of [0, 0.01]) {
    for (const direction of ['download', 'upload']) {
      // Another size gives other bytes, which Deflate cannot find in its history.
      const file = guest.serve(size++);
      const timed = calls.map(async ({ host, line, server, curl }) => {
        line.loss = loss;
        const url = `http://${server}${file.path}`;
        const startedAt = performance.now();
        const sum = await (direction === 'download' ? host.download(url, curl) : host.upload(url, file, curl));
        if (sum !== file.sha256) throw new Error(`The ${direction} was damaged.`);
        return Math.round((file.bytes.length * 1000) / (performance.now() - startedAt));
      });
      const [proxy, kernel] = (await Promise.all(timed)) as [number, number];
      report(`${direction} at ${loss * 100}% loss, proxy ${proxy} over kernel ${kernel}`, proxy / kernel, {
        atLeast: TARGET,
      });
    }
  }
} finally {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
  await guest.stop();
}

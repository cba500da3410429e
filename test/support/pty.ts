import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Duplex } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import type { ScriptedModem } from './scripted-modem.ts';

/** A real pseudo-terminal, made by socat: `path` is the port, and `stream` is its other end. */
export async function openPty() {
  const folder = mkdtempSync(path.join(tmpdir(), 'offhook-pty-'));
  const link = path.join(folder, 'tty');
  const socat = spawn('socat', [`PTY,link=${link},raw,echo=0`, 'STDIO'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(socat, 'exit');
  while (!existsSync(link)) {
    if (socat.exitCode !== null) throw new Error('socat could not make a pty');
    await Promise.race([delay(5), exited]);
  }
  const stream = Duplex.from({ readable: socat.stdout, writable: socat.stdin }).on('error', () => {});
  return {
    path: link,
    stream,
    async close() {
      socat.kill('SIGKILL');
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Puts a modem behind a real pty. It needs the system clock. */
export async function modemOnPty(modem: ScriptedModem) {
  const pty = await openPty();
  modem.output = (bytes) => pty.stream.write(bytes);
  pty.stream.on('data', (bytes) => modem.input(bytes));
  return {
    path: pty.path,
    async close() {
      modem.stopRinging();
      modem.hangUp();
      await pty.close();
    },
  };
}

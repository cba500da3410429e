import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Guest } from './guest.ts';

export interface PppdOptions {
  line?: 0 | 1;
  /** Passwords by user, for PAP and CHAP and for either role. They replace those of any other running pppd. */
  secrets?: Record<string, string>;
}

const PATIENCE_MS = 60_000;
const quoted = (word: string) => `"${word.replace(/["\\]/g, '\\$&')}"`;

/** Real pppd in the guest. `options` are shell words, after `/dev/ttySn 115200 local nodetach debug noauth`. */
export class Pppd {
  /** Its exit status, as the manual page lists them. */
  readonly exited: Promise<number>;

  readonly #guest: Guest;
  readonly #name: string;
  #running = true;

  constructor(guest: Guest, name: string, options: string, { line = 0, secrets }: PppdOptions) {
    this.#guest = guest;
    this.#name = name;
    const accounts = Object.entries(secrets ?? {}).map(([user, secret]) => `${quoted(user)} * ${quoted(secret)} *\n`);
    writeFileSync(this.#file('secrets'), accounts.join(''));
    writeFileSync(this.#file('log'), '');
    const script = `
      ${secrets ? `for kind in pap chap; do install -m 600 ${name}.secrets /etc/ppp/$kind-secrets; done` : ''}
      # Throw away what the last call left on the line.
      stty -F /dev/ttyS${line} raw -echo min 0 time 1 && cat /dev/ttyS${line} >/dev/null
      setsid pppd /dev/ttyS${line} 115200 local nodetach debug noauth ${options} >>${name}.log 2>&1 &
      echo $! >${name}.pid
      wait $! 2>/dev/null
      echo $?`;
    this.exited = guest.run(script, 3_600_000).then(Number);
    const stopped = () => (this.#running = false);
    this.exited.then(stopped, stopped);
  }

  log() {
    return readFileSync(this.#file('log'), 'utf8');
  }

  /** Waits until the log holds `pattern`. */
  async shows(pattern: RegExp | string) {
    for (const deadline = Date.now() + PATIENCE_MS; ; await delay(20)) {
      const lastChance = !this.#running || Date.now() > deadline;
      const log = this.log();
      if (typeof pattern === 'string' ? log.includes(pattern) : pattern.test(log)) return log;
      if (lastChance) throw new Error(`pppd never logged ${pattern}:\n${log}`);
    }
  }

  async stop(signal = 'TERM') {
    const pid = `${this.#name}.pid`;
    if (this.#running)
      await this.#guest.run(`until [ -s ${pid} ]; do sleep 0.1; done; kill -${signal} $(cat ${pid}) || :`);
    return this.exited;
  }

  #file(extension: string) {
    return path.join(this.#guest.folder, `${this.#name}.${extension}`);
  }
}

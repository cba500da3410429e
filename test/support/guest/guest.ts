import koffi from 'koffi';
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { systemClock, withDeadline } from '../../../main/common/clock.ts';
import { type Payload, payload } from '../payload.ts';
import { Pppd, type PppdOptions } from './pppd.ts';

const [AF_UNIX, SOCK_STREAM, SOCK_CLOEXEC, SOL_SOCKET, SO_SNDBUFFORCE] = [1, 1, 0x80000, 1, 32];

/** The guest's serial driver stalls once a write would block, so its end gets a buffer that never fills. */
function serialCable() {
  const libc = koffi.load(null);
  const ends = new Int32Array(2);
  const room = Int32Array.of(64 << 20);
  if (
    libc.func('int socketpair(int, int, int, void *)')(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) ||
    libc.func('int setsockopt(int, int, int, void *, int)')(ends[1], SOL_SOCKET, SO_SNDBUFFORCE, room, 4)
  ) {
    throw new Error(`No socket pair: errno ${koffi.errno()}`);
  }
  return { hostEnd: new Socket({ fd: ends[0] }).on('error', () => {}).resume(), guestEnd: ends[1]! };
}

/** A User-Mode Linux machine with kernel PPP and SLIP, the host's programs, and a web server on port 80. */
export class Guest {
  /** Its /dev/ttyS0 and /dev/ttyS1. What it sends while nobody listens is lost, as on a real line. */
  lines!: [Socket, Socket];
  /** The same path on both sides, and the working folder of commands. */
  folder!: string;

  #machine?: ChildProcess;
  #exited!: Promise<unknown>;
  #control!: Socket;
  #jobs = new Map<string, (status: number) => void>();
  #count = 0;
  #daemons = new Set<Pppd>();

  async boot() {
    this.folder = mkdtempSync(path.join(tmpdir(), 'offhook-guest-'));
    mkdirSync(path.join(this.folder, 'www'));
    const cables = [serialCable(), serialCable(), serialCable()] as const;
    this.lines = [cables[0].hostEnd, cables[1].hostEnd];
    this.#control = cables[2].hostEnd;
    createInterface(this.#control).on('line', (line) => {
      const [job, status] = line.split(' ');
      this.#jobs.get(job!)?.(Number(status));
    });

    // The PID namespace takes the guest's processes along when it ends, and that happens when this process does.
    const confined = 'setpriv --pdeathsig KILL unshare --net --pid --fork --kill-child';
    const kernel = 'linux.uml mem=192M quiet root=/dev/root rootfstype=hostfs rootflags=/ ro con=null ssl=null';
    const [program, ...args] = [
      ...`${confined} ${kernel}`.split(' '),
      ...cables.map((_, port) => `ssl${port}=fd:${port + 3},fd:${port + 3}`),
      `uml_dir=${this.folder}`,
      `init=${path.join(import.meta.dirname, 'init.sh')}`,
      `SHARED=${this.folder}`,
    ];
    const guestEnds = cables.map(({ guestEnd }) => guestEnd);
    this.#machine = spawn(program!, args, { stdio: ['ignore', 'ignore', 'ignore', ...guestEnds], detached: true });
    this.#exited = once(this.#machine, 'exit');
    guestEnds.forEach((end) => closeSync(end));
    await this.#finished('boot', 110_000, 'booting');
    return this;
  }

  /** Runs a shell script and returns all that it printed. Rejects if it fails. Several may run at once. */
  async run(script: string, timeoutMs = 90_000) {
    const job = `job${++this.#count}`;
    writeFileSync(path.join(this.folder, `${job}.sh`), script);
    this.#control.write(`${job}\n`);
    const status = await this.#finished(job, timeoutMs, script);
    const output = readFileSync(path.join(this.folder, `${job}.out`), 'utf8');
    if (status !== 0) throw new Error(`In the guest, status ${status} from: ${script}\n${output}`);
    return output;
  }

  /** Resolves once pppd is on the line. */
  async pppd(options: string, settings: PppdOptions = {}) {
    const pppd = new Pppd(this, `pppd${++this.#count}`, options, settings);
    this.#daemons.add(pppd);
    await pppd.shows(/using channel/);
    return pppd;
  }

  /** Stops every pppd, and returns their logs. */
  async stopDaemons() {
    const daemons = [...this.#daemons];
    this.#daemons.clear();
    await Promise.all(daemons.map((pppd) => pppd.stop('KILL')));
    return daemons.map((pppd) => pppd.log());
  }

  /** Puts a file on the web server, at `path`. */
  serve(content: Payload | number) {
    const served = typeof content === 'number' ? payload(content) : content;
    const name = `file${++this.#count}`;
    writeFileSync(path.join(this.folder, 'www', name), served.bytes);
    return { ...served, path: `/${name}` };
  }

  async stop() {
    if (!this.#machine) return;
    this.#machine.kill('SIGKILL');
    await this.#exited;
    for (const socket of [...this.lines, this.#control]) socket.destroy();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #finished(job: string, timeoutMs: number, what: string) {
    const done = new Promise<number>((resolve) => this.#jobs.set(job, resolve));
    const died = this.#exited.then(() => Promise.reject(new Error(`The guest stopped during: ${what}`)));
    const late = () => new Error(`The guest did not finish: ${what}`);
    return withDeadline(systemClock, timeoutMs, Promise.race([done, died]), late);
  }
}

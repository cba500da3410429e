import { type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { type Payload, sha256 } from './payload.ts';

export const LOCAL_RESOLV_CONF = 'nameserver 127.0.0.9\nsearch example.test\n';

/** Put this after `enter` to run a command as a user who is not root. */
export const AS_NOBODY = ['setpriv', '--reuid=nobody', '--regid=nogroup', '--clear-groups', '--'];

const CHECKOUT = path.resolve(import.meta.dirname, '../..');

/** Node and a script of the checkout, by paths that any user inside can reach, even if the checkout is in /root. */
export const nodeInside = (script: string) => [
  '/run/node',
  path.join('/run/checkout', path.relative(CHECKOUT, script)),
];

// Nothing written to /etc, /run or /var/lib reaches the host, and the host's daemons cannot be reached through /run.
const SETUP = `
  mount -t tmpfs -o mode=755 tmpfs /run
  mkdir -p /run/etc/changes /run/etc/work
  mkdir -m 1777 /run/lock
  mkdir /run/checkout && mount --rbind "$CHECKOUT" /run/checkout
  touch /run/node && mount --bind "$NODE" /run/node
  mount -t overlay -o lowerdir=/etc,upperdir=/run/etc/changes,workdir=/run/etc/work overlay /etc
  rm -f /etc/resolv.conf
  printf '${LOCAL_RESOLV_CONF}' >/etc/resolv.conf
  mount -t tmpfs -o mode=755 tmpfs /var/lib
  mount -t tmpfs -o mode=755 tmpfs /dev/net
  mknod -m 666 /dev/net/tun c 10 200
  ip link set lo up
  echo ready
  exec cat`;

const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, LC_ALL: 'C', CHECKOUT, NODE: process.execPath };

/** A network and mount namespace with nothing in it but loopback. It lasts until closed, or this process ends. */
export class Namespace {
  readonly #holder: ChildProcessWithoutNullStreams;
  /** Put this before a command to run it inside. The command keeps the process id. */
  readonly enter: string[];

  private constructor(holder: ChildProcessWithoutNullStreams) {
    this.#holder = holder;
    this.enter = ['nsenter', `--target=${holder.pid}`, '--net', '--mount', '--'];
  }

  static async create() {
    const holder = spawn('unshare', ['--net', '--mount', '--propagation=private', 'sh', '-ec', SETUP], { env });
    const failed = text(holder.stderr).then((complaint) => Promise.reject(new Error(`No namespace: ${complaint}`)));
    await Promise.race([once(holder.stdout, 'data'), failed]);
    return new Namespace(holder);
  }

  get pid() {
    return this.#holder.pid!;
  }

  /** Runs a shell script and returns its standard output. Rejects if it fails. */
  async run(script: string, input?: Uint8Array | string) {
    return (await this.#output(script, input)).toString();
  }

  /** The SHA-256 of what curl fetches. `options` are more words for curl, such as a proxy. */
  async download(url: string, options = '') {
    return sha256(await this.#output(`curl -gsSf ${options} '${url}'`));
  }

  /** Posts to the guest's web server, and returns the SHA-256 of what arrived there. */
  upload(url: string, { bytes }: Payload, options = '') {
    return this.run(`curl -gsSf -H Expect: --data-binary @- ${options} '${url}'`, bytes);
  }

  /** Rejects unless a reply comes. */
  ping(address: string, options = '') {
    return this.run(`ping -n -c 1 -w 30 ${options} ${address}`);
  }

  /** Every interface but loopback, as `ip -json address` describes it. */
  async interfaces() {
    const all: { ifname: string; mtu: number; addr_info: { local: string; address?: string }[] }[] = JSON.parse(
      await this.run('ip -json address'),
    );
    return all.filter(({ ifname }) => ifname !== 'lo');
  }

  /** Gives it lan0, on 192.0.2.0/24 with a default route. Nothing is at the other end. */
  async addLan() {
    await this.run(`
      ip tuntap add dev lan0 mode tun
      ip address add 192.0.2.10/24 dev lan0
      ip link set lan0 up
      ip route add default via 192.0.2.1 metric 100`);
  }

  /** All that a call may change and must put back. */
  networkState() {
    return this.run(`
      ip -brief link; ip route; ip -6 route
      readlink /etc/resolv.conf || :; cat /etc/resolv.conf || :
      ls /var/lib/offhook/network || :`);
  }

  /** Lets `nobody` use sudo, with a password or without. */
  async allowSudo(password?: string) {
    await this.run(`
      echo "127.0.0.1 $(uname -n)" >>/etc/hosts
      echo 'nobody ALL=(root) ${password ? '' : 'NOPASSWD:'} ALL' >/etc/sudoers.d/nobody
      ${password ? `echo 'nobody:${password}' | chpasswd` : ''}`);
  }

  async close() {
    const exited = once(this.#holder, 'exit');
    if (this.#holder.kill('SIGKILL')) await exited;
  }

  #output(script: string, input?: Uint8Array | string) {
    const [program, ...args] = [...this.enter, 'sh', '-ec', script];
    const options = { env, encoding: 'buffer', maxBuffer: 256 << 20, timeout: 110_000 } as const;
    return new Promise<Buffer>((resolve, reject) => {
      const child = execFile(program!, args, options, (error, output) =>
        error ? reject(new Error(`${error.message}${output.subarray(0, 2000)}`)) : resolve(output),
      );
      child.stdin!.on('error', () => {}).end(input);
    });
  }
}

import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { messageOf, RasError } from '../../../shared/ras-errors.ts';
import { resetSocket } from '../relay.ts';

export const LOOPBACK = '127.0.0.1';
/** Twice the stack's connections, so that a client over that limit can still be told why. */
const MAX_CLIENTS = 512;

/** The loopback ports of one call, and every socket that came in through them. */
export class LocalPorts {
  readonly #servers: Server[] = [];
  readonly #sockets = new Set<Socket>();

  /** Resolves with the port. `purpose` names it in a failure. */
  async listen(port: number, purpose: string, serve: (socket: Socket) => void): Promise<number> {
    const server = createServer({ allowHalfOpen: true, noDelay: true, highWaterMark: 16_384 }, (socket) => {
      socket.on('error', () => {});
      if (this.#sockets.size >= MAX_CLIENTS) return resetSocket(socket);
      this.#sockets.add(socket);
      socket.once('close', () => this.#sockets.delete(socket));
      serve(socket);
    });
    try {
      await once(server.listen({ host: LOOPBACK, port, exclusive: true }), 'listening');
    } catch (error) {
      throw listenFailure(error, port, purpose);
    }
    // From here on an error means one failed accept, as when descriptors run out, and the port goes on listening.
    this.#servers.push(server.on('error', () => {}));
    return (server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    const closing = this.#servers.splice(0).map((server) => new Promise((closed) => server.close(closed)));
    for (const socket of this.#sockets) resetSocket(socket);
    await Promise.all(closing);
  }
}

function listenFailure(error: unknown, port: number, purpose: string): RasError {
  const { code } = error as NodeJS.ErrnoException;
  const [problem, hint] =
    code === 'EADDRINUSE'
      ? ['is in use', 'Close the program or the call that holds it, or choose another port.']
      : [`cannot be opened (${code ?? messageOf(error)})`, 'Choose another port, above 1023.'];
  return new RasError('IP_CONFIGURATION', { message: `Local port ${port}, for ${purpose}, ${problem}.`, hint });
}

import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, STATUS_CODES } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { SOCKET_PATH, SOCKET_PROTOCOL, TOKEN_PROTOCOL_PREFIX } from '../../../shared/api/socket-protocol.ts';
import type { Transport } from '../../../shared/api/transport.ts';
import { messageOf, RasError } from '../../../shared/ras-errors.ts';
import { type PageResponse, refusal, servePage } from '../page.ts';
import { MAX_MESSAGE_BYTES, serveSocket } from './socket.ts';

const LOOPBACK = '127.0.0.1';
const MAX_CONNECTIONS = 128;
const REQUEST_DEADLINE_MS = 10_000;

export interface BrowserHostOptions {
  transport: Transport;
  pageFolder: string;
  /** 0 takes any free port. */
  port: number;
}

export interface BrowserHost {
  /** Holds this run's token. */
  url: string;
  close(): Promise<void>;
}

/** A foreign Host is DNS rebinding; a foreign Origin is another site's page. */
function isFromOwnPage({ headers: { host, origin }, socket }: IncomingMessage): boolean {
  const ownHosts = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort ?? 0}`).host);
  return ownHosts.includes(host ?? '') && (origin === undefined || origin === `http://${host}`);
}

function holdsToken({ headers }: IncomingMessage, token: string): boolean {
  const expected = Buffer.from(TOKEN_PROTOCOL_PREFIX + token);
  return (headers['sec-websocket-protocol'] ?? '')
    .split(',')
    .map((protocol) => Buffer.from(protocol.trim()))
    .some((offered) => offered.length === expected.length && timingSafeEqual(offered, expected));
}

function upgradeRefusal(request: IncomingMessage, token: string): number | null {
  if (!isFromOwnPage(request)) return 403;
  if (request.url !== SOCKET_PATH) return 404;
  return holdsToken(request, token) ? null : 401;
}

/** The page holds no data, so it is served without the token, which a browser keeps to itself in the fragment. */
async function respond(request: IncomingMessage, pageFolder: string): Promise<PageResponse> {
  if (!isFromOwnPage(request)) return refusal(403, 'Open the address that Offhook printed');
  if (request.method !== 'GET' && request.method !== 'HEAD') return refusal(405, 'Only GET is served');
  const [urlPath = ''] = (request.url ?? '').split('?');
  return servePage(pageFolder, urlPath, `'self' ws://${request.headers.host}`);
}

export async function startBrowserHost({ transport, pageFolder, port }: BrowserHostOptions): Promise<BrowserHost> {
  const token = randomBytes(24).toString('base64url');
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_MESSAGE_BYTES,
    handleProtocols: () => SOCKET_PROTOCOL,
  });
  const server = createServer(
    { requestTimeout: REQUEST_DEADLINE_MS, connectionsCheckingInterval: REQUEST_DEADLINE_MS },
    (request, response) => {
      void respond(request, pageFolder).then(({ status, headers, body }) =>
        response.writeHead(status, headers).end(body),
      );
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  server.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    const status = upgradeRefusal(request, token);
    if (status === null) sockets.handleUpgrade(request, stream, head, (socket) => serveSocket(socket, transport));
    else stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`, () => stream.destroy());
  });

  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    throw new RasError('PORT_NOT_AVAILABLE', {
      message: `The app cannot be served on port ${port}: ${messageOf(error)}.`,
      hint: 'Choose another port, or leave the choice to Offhook.',
    });
  }

  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/#token=${token}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await closed;
    },
  };
}

import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { closeAfterTest } from './rig.ts';

/** A loopback server for this test. */
export async function listen(serve: (socket: Socket) => void = () => {}) {
  const server = closeAfterTest(createServer({ allowHalfOpen: true }, (socket) => serve(socket.on('error', () => {}))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}

export async function freePort() {
  const { server, port } = await listen();
  await once(server.close(), 'close');
  return port;
}

export function dial(port: number) {
  const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  return socket;
}

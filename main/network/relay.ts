import type { Socket } from 'node:net';
import { finished } from 'node:stream';
import type { TcpConnection } from './stack/tcp/connection.ts';

/** Closes with a reset, so that the other program cannot take a cut-off stream for a whole one. */
export function resetSocket(socket: Socket): void {
  // A socket that is not connected yet, or is shutting down, cannot be reset.
  if (socket.destroyed || socket.pending || socket.writableEnded) socket.destroy();
  else socket.resetAndDestroy();
}

/** Joins a system socket to a connection on the link, with back-pressure, half closes and resets both ways. */
export function relay(socket: Socket, connection: TcpConnection): void {
  finished(socket, (error) => error && connection.destroy(error));
  finished(connection, (error) => error && resetSocket(socket));
  socket.pipe(connection).pipe(socket);
}

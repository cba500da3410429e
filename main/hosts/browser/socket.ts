import type { WebSocket } from 'ws';
import { z } from 'zod';
import type { SocketMessage, SocketRequest } from '../../../shared/api/socket-protocol.ts';
import type { Transport } from '../../../shared/api/transport.ts';
import { failure } from '../../../shared/ras-errors.ts';

/** Room for the largest import, in base64. */
export const MAX_MESSAGE_BYTES = 16 * 1024 * 1024;
const MAX_UNSENT_BYTES = 32 * 1024 * 1024;
const MAX_PENDING_REQUESTS = 256;
const POLICY_VIOLATION = 1008;

const requestSchema = z.object({ id: z.int(), method: z.string(), input: z.unknown() });

function parseRequest(text: string): SocketRequest | null {
  try {
    return requestSchema.parse(JSON.parse(text));
  } catch {
    return null;
  }
}

/** Carries the API over one admitted socket until it closes. */
export function serveSocket(socket: WebSocket, transport: Transport): void {
  let pending = 0;

  function send(message: SocketMessage): void {
    // A page that has stopped reading is dropped rather than buffered for without end.
    if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate();
    else if (socket.readyState === socket.OPEN) socket.send(JSON.stringify(message));
  }

  async function answer({ id, method, input }: SocketRequest): Promise<void> {
    if (pending >= MAX_PENDING_REQUESTS) {
      const busy = failure('INVALID_PARAMETER', { message: 'Too many requests are waiting.', hint: 'Try again.' });
      return send({ id, reply: { ok: false, failure: busy } });
    }
    pending++;
    const reply = await transport.dispatch(method, input);
    pending--;
    send({ id, reply });
  }

  const unsubscribe = transport.listen((event) => send({ event }));
  socket.on('close', unsubscribe);
  // ws has already sent the close code that fits the error.
  socket.on('error', unsubscribe);
  socket.on('message', (data: Buffer, isBinary) => {
    if (socket.readyState !== socket.OPEN) return;
    const request = isBinary ? null : parseRequest(data.toString());
    if (request) void answer(request);
    else socket.close(POLICY_VIOLATION, 'Not a request');
  });
}

import type { ApiEvent, Reply } from './transport.ts';

/**
 * The browser host prints `http://127.0.0.1:PORT/#token=TOKEN`; a fragment is never sent to a server.
 * The page opens a WebSocket at this path with the subprotocols `offhook` and `token.TOKEN`, and speaks JSON.
 */
export const SOCKET_PATH = '/api';
export const SOCKET_PROTOCOL = 'offhook';
export const TOKEN_PROTOCOL_PREFIX = 'token.';

export interface SocketRequest {
  id: number;
  method: string;
  input: unknown;
}

export type SocketMessage = { id: number; reply: Reply } | { event: ApiEvent };

import {
  SOCKET_PATH,
  SOCKET_PROTOCOL,
  type SocketMessage,
  type SocketRequest,
  TOKEN_PROTOCOL_PREFIX,
} from '../../shared/api/socket-protocol.ts';
import type { ApiEvent, Reply, Transport } from '../../shared/api/transport.ts';
import { failure } from '../../shared/ras-errors.ts';

export type HostState = 'connecting' | 'ready' | 'lost' | 'refused';

const TOKEN_KEY = 'token';
const RETRY_MS = 1500;
const HOST_LOST: Reply = {
  ok: false,
  failure: failure('UNKNOWN', { message: 'Offhook is not running.', hint: 'Start it again, then retry.' }),
};

/** Moves a token from the address bar to this tab's storage, where it survives a reload. */
function adoptToken(): boolean {
  const token = /^#token=([\w.~-]+)/.exec(location.hash)?.[1];
  if (!token) return false;
  sessionStorage.setItem(TOKEN_KEY, token);
  history.replaceState(null, '', location.pathname);
  return true;
}

function hostServesPages(): Promise<boolean> {
  return fetch('./', { method: 'HEAD', cache: 'no-store', signal: AbortSignal.timeout(5000) }).then(
    () => true,
    () => false,
  );
}

export function createSocketTransport(onState: (state: HostState) => void): Transport {
  const listeners = new Set<(event: ApiEvent) => void>();
  const waiting = new Map<number, (reply: Reply) => void>();
  let lastId = 0;
  let socket: WebSocket | undefined;

  function receive({ data }: MessageEvent<string>): void {
    const message = JSON.parse(data) as SocketMessage;
    if ('event' in message) return listeners.forEach((listener) => listener(message.event));
    waiting.get(message.id)?.(message.reply);
    waiting.delete(message.id);
  }

  // A browser hides why an upgrade failed. A host that serves pages, and then still turns us away, refuses the token.
  function connect(hostIsUp: boolean): void {
    const token = sessionStorage.getItem(TOKEN_KEY);
    if (!token) return onState('refused');
    let opened = false;
    socket = new WebSocket(new URL(SOCKET_PATH, location.href.replace(/^http/, 'ws')), [
      SOCKET_PROTOCOL,
      TOKEN_PROTOCOL_PREFIX + token,
    ]);
    socket.onmessage = receive;
    socket.onopen = () => {
      opened = true;
      onState('ready');
    };
    socket.onclose = () => {
      waiting.forEach((resolve) => resolve(HOST_LOST));
      waiting.clear();
      if (!opened && hostIsUp) return onState('refused');
      if (opened) onState('lost');
      void reconnect();
    };
  }

  async function reconnect(): Promise<void> {
    while (!(await hostServesPages())) {
      onState('lost');
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    connect(true);
  }

  adoptToken();
  // Pasting a new run's address into this tab changes only the fragment, which does not load the page again.
  addEventListener('hashchange', () => adoptToken() && location.reload());
  connect(false);

  return {
    dispatch(method, input) {
      if (socket?.readyState !== WebSocket.OPEN) return Promise.resolve(HOST_LOST);
      const request: SocketRequest = { id: ++lastId, method: String(method), input };
      socket.send(JSON.stringify(request));
      return new Promise((resolve) => waiting.set(request.id, resolve));
    },
    listen(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

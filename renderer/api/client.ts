import { ref } from 'vue';
import { createApi, type Transport } from '../../shared/api/transport.ts';
import { createSocketTransport, type HostState } from './socket-transport.ts';

declare global {
  interface Window {
    /** Set by Electron's preload. */
    offhook?: Transport;
  }
}

export const hostState = ref<HostState>(window.offhook ? 'ready' : 'connecting');

export const api = createApi(window.offhook ?? createSocketTransport((state) => (hostState.value = state)));

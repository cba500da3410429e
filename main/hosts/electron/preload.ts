import { contextBridge, ipcRenderer } from 'electron';
import type { ApiEvent, Transport } from '../../../shared/api/transport.ts';
import { DISPATCH_CHANNEL, EVENT_CHANNEL } from './channels.ts';

const transport: Transport = {
  dispatch: (method, input) => ipcRenderer.invoke(DISPATCH_CHANNEL, method, input),
  listen(listener) {
    // The IPC event stays here: it would hand the page ipcRenderer itself.
    const relay = (_ipcEvent: unknown, event: ApiEvent): void => listener(event);
    ipcRenderer.on(EVENT_CHANNEL, relay);
    return () => void ipcRenderer.removeListener(EVENT_CHANNEL, relay);
  },
};

contextBridge.exposeInMainWorld('offhook', transport);

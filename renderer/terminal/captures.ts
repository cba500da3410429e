import { shallowReactive, watch } from 'vue';
import type { Connection } from '../../shared/connection.ts';
import { hostState } from '../api/client.ts';
import { fileStamp, saveFile } from '../files.ts';
import { liveConnections } from '../state/connections.ts';
import { followTerminal } from './follow-terminal.ts';

/** A capture that grows past this is saved, and goes on in a new file. */
const MAX_CHARACTERS = 16_000_000;

/** By connection, the function that ends and saves its capture. A capture goes on whichever screen is open. */
export const captures = shallowReactive(new Map<string, () => void>());

export function startCapture({ id, name }: Connection): void {
  let text = '';
  function save(): void {
    saveFile(`${name} ${fileStamp()}.txt`, [text]);
    text = '';
  }
  const stop = followTerminal(id, (received) => {
    text += received;
    if (text.length > MAX_CHARACTERS) save();
  });
  captures.set(id, () => {
    stop();
    captures.delete(id);
    save();
  });
}

watch([liveConnections, hostState], ([live, host]) => {
  for (const [id, finish] of captures) {
    if (host !== 'ready' || !live.some((connection) => connection.id === id)) finish();
  }
});

addEventListener('beforeunload', (event) => captures.size > 0 && !window.offhook && event.preventDefault());

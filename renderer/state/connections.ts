import { computed, shallowReactive, watch } from 'vue';
import type { Connection } from '../../shared/connection.ts';
import { api, hostState } from '../api/client.ts';
import { reportFailure } from './toasts.ts';

const MAX_ENDED = 20;

/** Calls in progress, and those that ended lately and whose outcome is still on show. Oldest first. */
const connections = shallowReactive(new Map<string, Connection>());

export const liveConnections = computed(() => [...connections.values()].filter(({ state }) => state !== 'ended'));

export function latestConnectionOf(entryId: string): Connection | undefined {
  return [...connections.values()].findLast((connection) => connection.entryId === entryId);
}

export function dismissOutcome(entryId: string): void {
  for (const connection of connections.values()) {
    if (connection.entryId === entryId && connection.state === 'ended') connections.delete(connection.id);
  }
}

export function hangUp({ id }: Connection): void {
  api.call('connections.hangUp', { id }).catch(reportFailure);
}

function remember(connection: Connection): void {
  connections.set(connection.id, connection);
  const ended = [...connections.values()].filter(({ state }) => state === 'ended');
  for (const { id } of ended.slice(0, -MAX_ENDED)) connections.delete(id);
}

async function catchUp(): Promise<void> {
  const current = await api.call('connections.list', {});
  connections.clear();
  current.forEach(remember);
}

api.listen((event) => event.type === 'connection' && remember(event.connection));
watch(hostState, (state) => state === 'ready' && catchUp().catch(reportFailure), { immediate: true });

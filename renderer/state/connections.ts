import { computed, shallowReactive, watch } from 'vue';
import type { Connection } from '../../shared/connection.ts';
import { api, hostState } from '../api/client.ts';
import { perform } from '../api/perform.ts';
import { forgetTraffic, sampleTraffic } from './traffic.ts';

const MAX_ENDED = 20;

/** Calls in progress, and those that ended lately and whose outcome is still on show. Oldest first. */
export const connections = shallowReactive(new Map<string, Connection>());

export const liveConnections = computed(() => [...connections.values()].filter(({ state }) => state !== 'ended'));

export function latestConnectionOf(entryId: string): Connection | undefined {
  return [...connections.values()].findLast((connection) => connection.entryId === entryId);
}

export function forgetConnection({ id }: Connection): void {
  connections.delete(id);
  forgetTraffic(id);
}

function remember(connection: Connection): void {
  const earlier = connection.entryId === null ? undefined : latestConnectionOf(connection.entryId);
  if (earlier?.state === 'ended' && earlier.id !== connection.id) forgetConnection(earlier);
  connections.set(connection.id, connection);
  sampleTraffic(connection);
  if (connection.state !== 'ended') return;
  const ended = [...connections.values()].filter(({ state }) => state === 'ended');
  ended.slice(0, -MAX_ENDED).forEach(forgetConnection);
}

async function catchUp(): Promise<void> {
  const current = await perform('connections.list', {});
  [...connections.values()].forEach(forgetConnection);
  current?.forEach(remember);
}

api.listen((event) => event.type === 'connection' && remember(event.connection));
watch(hostState, (state) => state === 'ready' && catchUp(), { immediate: true });

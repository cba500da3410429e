import { computed } from 'vue';
import { useQuery } from '../api/use-query.ts';

// The small lists that several screens read, each fetched once for all of them.
export const appInfo = useQuery('app.info', () => ({}));
export const devices = useQuery('devices.list', () => ({}), 'devices');
export const phonebookSummary = useQuery('entries.summary', () => ({}), 'entries');

export const deviceOptions = computed(() =>
  (devices.value ?? []).map(({ id, settings }) => ({ value: id, label: settings.name })),
);

export const canSaveSecrets = computed(() => appInfo.value?.keychainProblem === null);

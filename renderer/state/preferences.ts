import { computed, ref, watchEffect } from 'vue';
import { currentLocation, preferencesSchema } from '../../shared/preferences.ts';
import { useQuery } from '../api/use-query.ts';

export const preferencesQuery = useQuery('preferences.get', () => ({}), 'preferences');
export const preferences = computed(() => preferencesQuery.value ?? preferencesSchema.parse({}));
export const dialingLocation = computed(() => currentLocation(preferences.value));

export function formatCost(cost: number): string {
  const amount = cost.toLocaleString(undefined, { minimumFractionDigits: 2, maximumFractionDigits: 3 });
  const { currency } = preferences.value;
  return currency.length > 1 ? `${amount} ${currency}` : `${currency}${amount}`;
}

const darkQuery = matchMedia('(prefers-color-scheme: dark)');
const systemIsDark = ref(darkQuery.matches);
darkQuery.addEventListener('change', ({ matches }) => (systemIsDark.value = matches));

export const theme = computed(() => {
  if (preferences.value.theme !== 'system') return preferences.value.theme;
  return systemIsDark.value ? 'dark' : 'light';
});
watchEffect(() => (document.documentElement.dataset.theme = theme.value), { flush: 'sync' });

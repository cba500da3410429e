<script setup lang="ts">
import { useQuery } from '../api/use-query.ts';
import TitledSection from '../components/TitledSection.vue';
import { formatMoment } from '../format.ts';
import { linkTo } from '../state/navigation.ts';
import { timeConnected } from './call-outcome.ts';
import CallResult from './CallResult.vue';

const { entryId } = defineProps<{ entryId: string }>();
const calls = useQuery('calls.list', () => ({ entryId, limit: 5 }), 'calls');
</script>

<template>
  <TitledSection v-if="calls.value?.length" title="Recent calls">
    <template #actions><a class="small" :href="linkTo('history', 'entry', entryId)">Show all</a></template>
    <ul>
      <li v-for="call in calls.value" :key="call.id">
        <span class="muted">{{ formatMoment(call.startedAt) }}</span>
        <CallResult class="result" :call />
        <span class="muted figures">{{ timeConnected(call) }}</span>
      </li>
    </ul>
  </TitledSection>
</template>

<style scoped>
ul {
  display: grid;
  grid-template-columns: minmax(120px, max-content) minmax(0, 1fr) auto;
  gap: var(--space-2) var(--space-3);
}

li {
  display: grid;
  grid-column: 1 / -1;
  grid-template-columns: subgrid;
}

.result {
  color: inherit;
  text-decoration: none;

  &:hover {
    text-decoration: underline;
  }
}
</style>

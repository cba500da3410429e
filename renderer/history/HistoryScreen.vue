<script setup lang="ts">
import { History } from 'lucide-vue-next';
import { useQuery } from '../api/use-query.ts';
import EmptyState from '../components/EmptyState.vue';
import QueryResult from '../components/QueryResult.vue';
import ScreenPane from '../components/ScreenPane.vue';
import CallTable from './CallTable.vue';

const calls = useQuery('calls.list', () => ({ limit: 500 }), 'calls');
</script>

<template>
  <ScreenPane title="History">
    <QueryResult v-slot="{ value }" :query="calls">
      <div v-if="value.length" class="scroller" tabindex="0"><CallTable :calls="value" /></div>
      <EmptyState v-else :icon="History" title="No calls yet">Every call is listed here, with how it ended.</EmptyState>
    </QueryResult>
  </ScreenPane>
</template>

<style scoped>
.scroller {
  --table-inset: var(--space-4);
  overflow-y: auto;
  outline-offset: -2px;
}
</style>

<script setup lang="ts">
import { PhoneIncoming, PhoneOutgoing } from 'lucide-vue-next';
import { computed } from 'vue';
import type { CallRecord } from '../../shared/connection.ts';
import DataTable from '../components/DataTable.vue';
import { titleOf } from '../connection/status.ts';
import { formatBytes, formatMoment } from '../format.ts';
import { linkTo } from '../state/navigation.ts';
import { formatCost } from '../state/preferences.ts';
import { timeConnected } from './call-outcome.ts';
import CallResult from './CallResult.vue';

const { calls } = defineProps<{ calls: CallRecord[] }>();

const hasCosts = computed(() => calls.some(({ cost }) => cost > 0));
const columns = computed(() => [
  { label: 'Call', width: '21%' },
  { label: 'When', width: '156px' },
  { label: 'Result' },
  { label: 'Time', width: '64px', numeric: true },
  { label: 'Data', width: '84px', numeric: true },
  ...(hasCosts.value ? [{ label: 'Cost', width: '84px', numeric: true }] : []),
]);
</script>

<template>
  <DataTable label="Calls" :columns>
    <tr v-for="call in calls" :key="call.id">
      <td>
        <a
          class="row"
          :href="call.entryId ? linkTo('history', 'entry', call.entryId) : linkTo('history', 'number', call.number)"
          :title="call.number"
        >
          <component
            :is="call.direction === 'incoming' ? PhoneIncoming : PhoneOutgoing"
            class="muted"
            role="img"
            :aria-label="call.direction"
          />
          <span class="truncate">{{ titleOf(call) }}</span>
        </a>
      </td>
      <td class="muted">{{ formatMoment(call.startedAt) }}</td>
      <td><CallResult :call /></td>
      <td class="numeric">{{ timeConnected(call) ?? '–' }}</td>
      <td class="numeric">{{ formatBytes(call.bytesSent + call.bytesReceived) }}</td>
      <td v-if="hasCosts" class="numeric">{{ call.cost ? formatCost(call.cost) : '–' }}</td>
    </tr>
  </DataTable>
</template>

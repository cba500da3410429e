<script setup lang="ts">
import { PhoneIncoming, PhoneOutgoing } from 'lucide-vue-next';
import type { CallRecord } from '../../shared/connection.ts';
import { isFailure } from '../../shared/ras-errors.ts';
import DataTable from '../components/DataTable.vue';
import StatusDot from '../components/StatusDot.vue';
import { formatBytes, formatDuration, formatMoment } from '../format.ts';

defineProps<{ calls: CallRecord[] }>();

const COLUMNS = [
  { label: 'Call', width: '24%' },
  { label: 'When', width: '170px' },
  { label: 'Result' },
  { label: 'Time', width: '72px', numeric: true },
  { label: 'Data', width: '88px', numeric: true },
];
</script>

<template>
  <DataTable label="Calls" :columns="COLUMNS">
    <tr v-for="call in calls" :key="call.id">
      <td>
        <span class="row">
          <component :is="call.direction === 'incoming' ? PhoneIncoming : PhoneOutgoing" class="muted" />
          <span class="truncate">{{ call.name || call.number }}</span>
        </span>
      </td>
      <td class="muted">{{ formatMoment(call.startedAt) }}</td>
      <td :title="call.hint">
        <span class="row">
          <StatusDot
            :status="call.connectedAt !== null ? 'good' : isFailure(call, 'USER_DISCONNECTION') ? 'idle' : 'bad'"
          />
          <span class="truncate">{{ call.message }}</span>
          <span v-if="!isFailure(call, 'USER_DISCONNECTION')" class="muted small">{{ call.code }}</span>
        </span>
      </td>
      <td class="numeric">{{ call.connectedAt === null ? '–' : formatDuration(call.endedAt - call.connectedAt) }}</td>
      <td class="numeric">{{ formatBytes(call.bytesSent + call.bytesReceived) }}</td>
    </tr>
  </DataTable>
</template>

<script setup lang="ts">
import type { CallFacts } from '../../shared/connection.ts';
import StatRow from '../components/StatRow.vue';
import { formatBytes } from '../format.ts';
import { formatCost } from '../state/preferences.ts';

defineProps<{ call: CallFacts; time: string | null }>();
</script>

<template>
  <StatRow
    :stats="{
      Time: time,
      Received: formatBytes(call.bytesReceived),
      Sent: formatBytes(call.bytesSent),
      Errors: call.errors.toLocaleString(),
      Cost: call.cost ? formatCost(call.cost) : null,
    }"
  />
</template>

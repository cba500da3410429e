<script setup lang="ts">
import { X } from 'lucide-vue-next';
import { computed } from 'vue';
import type { Connection } from '../../shared/connection.ts';
import AppButton from '../components/AppButton.vue';
import AppNotice from '../components/AppNotice.vue';
import FactList from '../components/FactList.vue';
import FailureNotice from '../components/FailureNotice.vue';
import StatRow from '../components/StatRow.vue';
import StatusDot from '../components/StatusDot.vue';
import { formatBytes, formatDuration, formatSpeed } from '../format.ts';
import { STATE_LABELS } from '../labels.ts';
import { useNow } from '../state/use-now.ts';
import CallStages from './CallStages.vue';
import { linkFacts } from './link-facts.ts';
import { faultOf, statusOf } from './status.ts';

const { connection } = defineProps<{ connection: Connection }>();
defineEmits<{ dismiss: [] }>();

const now = useNow();
const fault = computed(() => faultOf(connection));
const headline = computed(() => {
  if (connection.state === 'dialing') return `Dialling ${connection.number}`;
  if (connection.state !== 'ended' || !fault.value) return STATE_LABELS[connection.state];
  return connection.connectedAt === null ? 'Could not connect' : 'Disconnected';
});
</script>

<template>
  <section class="card stack" aria-label="Connection">
    <div class="headline row">
      <StatusDot :status="statusOf(connection)" />
      <h3 class="truncate" aria-live="polite">{{ headline }}</h3>
      <span class="muted grow">{{ connection.speed && !connection.end ? formatSpeed(connection.speed) : '' }}</span>
      <AppButton
        v-if="connection.state === 'ended'"
        variant="quiet"
        :icon="X"
        label="Dismiss"
        @click="$emit('dismiss')"
      />
    </div>
    <CallStages v-if="!connection.end || connection.connectedAt === null" :connection />
    <FailureNotice v-if="fault" :failure="fault" />
    <AppNotice v-for="warning in connection.warnings" :key="warning" tone="warning">{{ warning }}</AppNotice>
    <StatRow
      v-if="connection.connectedAt !== null"
      :stats="{
        Time: connection.end ? null : formatDuration(now - connection.connectedAt),
        Received: formatBytes(connection.bytesReceived),
        Sent: formatBytes(connection.bytesSent),
        Errors: connection.errors.toLocaleString(),
      }"
    />
    <FactList v-if="connection.link && !connection.end" class="link" :facts="linkFacts(connection.link)" />
  </section>
</template>

<style scoped>
.headline {
  height: 22px;
}

h3 {
  font-size: var(--text-lg);
}

.link {
  padding-top: var(--space-4);
  border-top: 1px solid var(--border);
}
</style>

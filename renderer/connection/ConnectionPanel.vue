<script setup lang="ts">
import { X } from 'lucide-vue-next';
import { computed } from 'vue';
import type { Connection } from '../../shared/connection.ts';
import AppButton from '../components/AppButton.vue';
import AppNotice from '../components/AppNotice.vue';
import FactList from '../components/FactList.vue';
import StatRow from '../components/StatRow.vue';
import StatusDot from '../components/StatusDot.vue';
import CallFailure from '../diagnostics/CallFailure.vue';
import LineTestVerdict from '../diagnostics/LineTestVerdict.vue';
import { formatBytes, formatDuration, formatSpeed, joined } from '../format.ts';
import { STATE_LABELS } from '../labels.ts';
import { forgetConnection } from '../state/connections.ts';
import { formatCost } from '../state/preferences.ts';
import { useNow } from '../state/use-now.ts';
import CallStages from './CallStages.vue';
import FailureRemedy from './FailureRemedy.vue';
import { demoFacts, linkFacts } from './link-facts.ts';
import LinkTools from './LinkTools.vue';
import ModemLights from './ModemLights.vue';
import RedialCountdown from './RedialCountdown.vue';
import ScriptOutput from './ScriptOutput.vue';
import { faultOf, statusOf } from './status.ts';
import TrafficChart from './TrafficChart.vue';

const { connection } = defineProps<{ connection: Connection; dismissable?: boolean }>();

const now = useNow();
const fault = computed(() => faultOf(connection));
const isUp = computed(() => connection.state === 'connected');
const headline = computed(() => {
  if (connection.state === 'dialing') return `Dialling ${connection.number}`;
  if (connection.mode === 'line-test' && isUp.value) return 'Testing the line';
  if (connection.lineTest) return 'Line test finished';
  if (connection.state !== 'ended' || !fault.value) return STATE_LABELS[connection.state];
  return connection.connectedAt === null ? 'Could not connect' : 'Disconnected';
});
const byline = computed(() => {
  const { speed, end, lines, attempt, attempts } = connection;
  return joined(
    !end && speed && formatSpeed(speed),
    lines > 1 && `${lines} lines`,
    !isUp.value && connection.state !== 'ended' && attempts > 1 && `try ${attempt} of ${attempts}`,
  );
});
</script>

<template>
  <section class="card stack" aria-label="Connection">
    <div class="headline row">
      <StatusDot :status="statusOf(connection)" />
      <h3 class="truncate" aria-live="polite">{{ headline }}</h3>
      <span class="muted grow truncate">{{ byline }}</span>
      <ModemLights v-if="connection.state !== 'ended'" :connection />
      <AppButton
        v-else-if="dismissable"
        variant="quiet"
        :icon="X"
        label="Dismiss"
        @click="forgetConnection(connection)"
      />
    </div>
    <CallStages v-if="!connection.end || connection.connectedAt === null" :connection />
    <ScriptOutput v-if="connection.mode !== 'terminal'" :key="connection.startedAt" :connection />
    <CallFailure v-if="fault" :failure="fault" :explanation="connection.explanation" :call-id="connection.callId" />
    <FailureRemedy :connection />
    <RedialCountdown
      v-if="connection.redialAt !== null"
      :connection-id="connection.id"
      :redial-at="connection.redialAt"
    />
    <AppNotice v-for="warning in connection.warnings" :key="warning" tone="warning">{{ warning }}</AppNotice>
    <LineTestVerdict v-if="connection.lineTest" :result="connection.lineTest" />
    <StatRow
      v-else-if="connection.connectedAt !== null"
      :stats="{
        Time: connection.end ? null : formatDuration(now - connection.connectedAt),
        Received: formatBytes(connection.bytesReceived),
        Sent: formatBytes(connection.bytesSent),
        Errors: connection.errors.toLocaleString(),
        Cost: connection.cost ? formatCost(connection.cost) : null,
      }"
    />
    <TrafficChart v-if="isUp" :connection-id="connection.id" />
    <FactList
      v-if="isUp && connection.link"
      class="link"
      :facts="[...linkFacts(connection.link), ...demoFacts(connection)]"
    />

    <slot />
  </section>
  <LinkTools
    v-if="isUp && connection.link?.proxy"
    :connection-id="connection.id"
    :suggestion="connection.link.remoteAddress ?? ''"
  />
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

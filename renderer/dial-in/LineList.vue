<script setup lang="ts">
import { ref, watch } from 'vue';
import type { Connection } from '../../shared/connection.ts';
import type { DialInLine, DialInStatus } from '../../shared/dial-in.ts';
import { perform } from '../api/perform.ts';
import AppButton from '../components/AppButton.vue';
import ItemRow from '../components/ItemRow.vue';
import StatusDot, { type Status } from '../components/StatusDot.vue';
import TitledSection from '../components/TitledSection.vue';
import { whereabouts } from '../devices/device-facts.ts';
import { formatDuration } from '../format.ts';
import { devices } from '../state/catalog.ts';
import { openDialog } from '../state/dialogs.ts';
import { preferences } from '../state/preferences.ts';
import { useNow } from '../state/use-now.ts';

const STATUSES: Record<DialInLine['state'], Status> = { listening: 'good', paused: 'busy', 'out-of-service': 'bad' };

const { callers } = defineProps<{ status: DialInStatus; callers: Connection[] }>();

const now = useNow();
const chosen = ref<string[]>([]);
watch(preferences, ({ dialIn }) => (chosen.value = dialIn.deviceIds), { immediate: true });

function saveChoice(): void {
  const deviceIds = chosen.value.filter((id) => devices.value?.some((device) => device.id === id));
  void perform('preferences.save', { dialIn: { ...preferences.value.dialIn, deviceIds } });
}

function describe({ state, pausedUntil, problem, device }: DialInLine): string {
  if (callers.some((caller) => caller.device === device)) return 'In a call';
  if (state === 'paused')
    return `Paused for ${formatDuration((pausedUntil ?? 0) - now.value)} after repeated bad logins`;
  return state === 'listening' ? 'Listening' : `Out of service. ${problem?.message ?? ''} ${problem?.hint ?? ''}`;
}
</script>

<template>
  <TitledSection :title="status.running ? 'Lines' : 'Lines to answer on'" plain>
    <template v-if="!status.running" #actions>
      <AppButton @click="openDialog({ kind: 'find-modem' })">Find my modem</AppButton>
    </template>
    <ul v-if="status.running" aria-label="Lines">
      <ItemRow v-for="line in status.lines" :key="line.device" :title="line.device" :note="describe(line)">
        <template #mark><StatusDot :status="STATUSES[line.state]" /></template>
      </ItemRow>
    </ul>
    <ul v-else-if="devices.value?.length" aria-label="Lines">
      <ItemRow v-for="{ id, settings } in devices.value" :key="id" :title="settings.name" :note="whereabouts(settings)">
        <template #mark>
          <input
            v-model="chosen"
            type="checkbox"
            :value="id"
            :aria-label="`Answer on ${settings.name}`"
            @change="saveChoice"
          />
        </template>
      </ItemRow>
    </ul>
    <p v-else class="placeholder">Add a modem to answer on.</p>
  </TitledSection>
</template>

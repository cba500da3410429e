<script setup lang="ts">
import { Pencil, Phone, PhoneOff, Trash2 } from 'lucide-vue-next';
import { computed } from 'vue';
import type { Entry } from '../../shared/entry.ts';
import ActionMenu from '../components/ActionMenu.vue';
import AppButton from '../components/AppButton.vue';
import DetailPane from '../components/DetailPane.vue';
import FactList from '../components/FactList.vue';
import TitledSection from '../components/TitledSection.vue';
import ConnectionPanel from '../connection/ConnectionPanel.vue';
import { dial } from '../connection/dial.ts';
import { NETWORK_LABELS } from '../labels.ts';
import { devices } from '../state/catalog.ts';
import { dismissOutcome, hangUp, latestConnectionOf } from '../state/connections.ts';

const { entry } = defineProps<{ entry: Entry }>();
const emit = defineEmits<{ edit: []; delete: [] }>();

const connection = computed(() => latestConnectionOf(entry.id));
const live = computed(() => (connection.value?.state === 'ended' ? undefined : connection.value));
const facts = computed(() => [
  { label: 'Alternates', value: entry.numbers.slice(1).join(', ') },
  { label: 'User name', value: entry.user },
  { label: 'Password', value: entry.passwordSaved && 'Saved in the keychain' },
  {
    label: 'Dial with',
    value: devices.value?.find(({ id }) => id === entry.deviceId)?.settings.name ?? 'Any free modem',
  },
  { label: 'Network', value: NETWORK_LABELS[entry.net] },
]);
</script>

<template>
  <DetailPane :title="entry.name" :subtitle="entry.numbers[0] ?? 'No number'">
    <template #actions>
      <AppButton
        :variant="live ? 'danger' : 'primary'"
        :icon="live ? PhoneOff : Phone"
        @click="live ? hangUp(live) : dial(entry)"
      >
        {{ !live ? 'Connect' : live.connectedAt === null ? 'Cancel' : 'Hang up' }}
      </AppButton>
      <AppButton :icon="Pencil" @click="emit('edit')">Edit</AppButton>
      <ActionMenu
        label="More actions"
        :items="[{ label: 'Delete', icon: Trash2, danger: true, run: () => emit('delete') }]"
      />
    </template>
    <ConnectionPanel v-if="connection" :connection @dismiss="dismissOutcome(entry.id)" />
    <TitledSection title="Settings"><FactList :facts /></TitledSection>
  </DetailPane>
</template>

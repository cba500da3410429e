<script setup lang="ts">
import { Pencil, Trash2 } from 'lucide-vue-next';
import type { Device } from '../../shared/devices/settings.ts';
import ActionMenu from '../components/ActionMenu.vue';
import AppButton from '../components/AppButton.vue';
import DetailPane from '../components/DetailPane.vue';
import FactList from '../components/FactList.vue';
import TitledSection from '../components/TitledSection.vue';
import { DEVICE_LABELS } from '../labels.ts';
import { deviceFacts } from './device-facts.ts';

defineProps<{ device: Device }>();
const emit = defineEmits<{ edit: []; delete: [] }>();
</script>

<template>
  <DetailPane :title="device.settings.name" :subtitle="DEVICE_LABELS[device.settings.kind]">
    <template #actions>
      <AppButton :icon="Pencil" @click="emit('edit')">Edit</AppButton>
      <ActionMenu
        label="More actions"
        :items="[{ label: 'Delete', icon: Trash2, danger: true, run: () => emit('delete') }]"
      />
    </template>
    <TitledSection title="Settings"><FactList :facts="deviceFacts(device.settings)" /></TitledSection>
  </DetailPane>
</template>

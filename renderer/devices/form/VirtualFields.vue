<script setup lang="ts">
import type { VirtualSettings } from '../../../shared/devices/virtual-settings.ts';
import LinesField from '../../forms/LinesField.vue';
import NumberField from '../../forms/NumberField.vue';

const draft = defineModel<VirtualSettings>({ required: true });
</script>

<template>
  <LinesField v-model="draft.numbers" label="Own numbers" path="settings.numbers" hint="One on each line." />
  <div class="columns">
    <NumberField v-model="draft.channels" label="Channels" path="settings.channels" />
    <NumberField v-model="draft.speed" label="Speed" unit="bit/s" path="settings.speed" />
  </div>
</template>

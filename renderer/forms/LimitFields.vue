<script setup lang="ts">
import type { ProtocolSettings } from '../../shared/entry.ts';
import MinutesField from './MinutesField.vue';

const draft = defineModel<ProtocolSettings>({ required: true });
</script>

<template>
  <div class="columns">
    <MinutesField v-model="draft.idleLimitSeconds" label="Hang up when idle for" path="idleLimitSeconds" />
    <MinutesField v-model="draft.durationLimitSeconds" label="Hang up after" path="durationLimitSeconds" />
  </div>
</template>

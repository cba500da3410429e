<script setup lang="ts">
import { ref, watch } from 'vue';
import NumberField from './NumberField.vue';

defineProps<{ label: string }>();
/** Stored in seconds, where 0 means never. */
const seconds = defineModel<number>({ required: true });

const minutes = ref(seconds.value ? Number((seconds.value / 60).toFixed(2)) : null);
watch(minutes, () => (seconds.value = Math.round((minutes.value ?? 0) * 60)));
</script>

<template>
  <NumberField v-model="minutes" :label unit="minutes" placeholder="Never" />
</template>

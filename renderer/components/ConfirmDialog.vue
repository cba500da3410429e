<script setup lang="ts">
import { useAction } from '../api/use-action.ts';
import AppButton from './AppButton.vue';
import AppDialog from './AppDialog.vue';
import FailureNotice from './FailureNotice.vue';

const { action } = defineProps<{ title: string; description: string; verb: string; action: () => Promise<unknown> }>();
const emit = defineEmits<{ close: [] }>();

const confirm = useAction(async () => {
  await action();
  emit('close');
});
</script>

<template>
  <AppDialog size="small" :title :description @close="emit('close')" @submit="confirm.run()">
    <template #problem><FailureNotice v-if="confirm.failure" :failure="confirm.failure" /></template>
    <template #actions>
      <AppButton @click="emit('close')">Cancel</AppButton>
      <AppButton type="submit" variant="danger" :busy="confirm.busy">{{ verb }}</AppButton>
    </template>
  </AppDialog>
</template>

<script setup lang="ts">
import { CircleAlert, X } from 'lucide-vue-next';
import { ToastAction, ToastClose, ToastDescription, ToastProvider, ToastRoot, ToastViewport } from 'reka-ui';
import AppButton from '../components/AppButton.vue';
import { reportFailure, toasts } from '../state/toasts.ts';
</script>

<template>
  <ToastProvider>
    <ToastRoot
      v-for="[id, { text, failed, action }] in toasts"
      :key="id"
      class="toast row"
      :duration="failed || action ? 12_000 : 3000"
      @update:open="toasts.delete(id)"
    >
      <CircleAlert v-if="failed" class="failed" />
      <ToastDescription class="grow">{{ text }}</ToastDescription>
      <ToastAction v-if="action" as-child :alt-text="`Press F8 to reach ${action.label}`">
        <AppButton @click="action.run().catch(reportFailure)">{{ action.label }}</AppButton>
      </ToastAction>
      <ToastClose as-child><AppButton variant="quiet" :icon="X" label="Dismiss" /></ToastClose>
    </ToastRoot>
    <ToastViewport class="toasts" />
  </ToastProvider>
</template>

<style>
.toasts {
  position: fixed;

  right: var(--space-4);
  bottom: var(--space-4);
  display: grid;
  gap: var(--space-2);
  width: 360px;
  outline: none;
}

.toast {
  padding: var(--space-2) var(--space-2) var(--space-2) var(--space-4);
  border-radius: var(--radius-large);
  background: var(--surface-raised);
  box-shadow: var(--shadow-floating);
  overflow-wrap: anywhere;
  animation: appear 120ms;

  .failed {
    color: var(--danger);
  }
}
</style>

<script setup lang="ts">
import type { Failure } from '../../shared/ras-errors.ts';
import AppNotice from './AppNotice.vue';

defineProps<{ failure: Failure; /** Nothing went wrong. */ calm?: boolean }>();
</script>

<template>
  <AppNotice :tone="calm ? 'info' : 'danger'">
    <p class="headline">
      <strong class="grow">{{ failure.message }}</strong>
      <span class="muted small figures">{{ calm ? 'Code' : 'Error' }} {{ failure.code }}</span>
    </p>
    <p>{{ failure.hint }}</p>
    <slot />
  </AppNotice>
</template>

<style scoped>
.headline {
  display: flex;
  align-items: baseline;
  gap: var(--space-3);
}
</style>

<script setup lang="ts">
import ScreenPane from './ScreenPane.vue';

defineProps<{ title: string }>();
</script>

<template>
  <div class="split">
    <ScreenPane :title class="master">
      <template #actions><slot name="actions" /></template>
      <slot name="list" />
    </ScreenPane>
    <div class="detail"><slot /></div>
  </div>
</template>

<style scoped>
.split {
  display: grid;
  grid-template: minmax(0, 1fr) / clamp(220px, 27%, 300px) minmax(0, 1fr);
}

.master {
  border-right: 1px solid var(--border);
  background: var(--surface-subtle);
}

.detail {
  display: flex;
  flex-direction: column;
}
</style>

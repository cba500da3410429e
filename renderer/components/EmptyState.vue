<script setup lang="ts">
import type { Component } from 'vue';

defineProps<{ icon: Component; title: string }>();
</script>

<template>
  <div class="empty">
    <span class="badge"><component :is="icon" /></span>
    <h2>{{ title }}</h2>
    <p class="muted"><slot /></p>
    <div v-if="$slots.actions" class="actions row"><slot name="actions" /></div>
  </div>
</template>

<style scoped>
.empty {
  display: grid;
  justify-items: center;
  gap: var(--space-1);
  max-width: 400px;
  margin: auto;
  padding: var(--space-6) var(--space-4);
  text-align: center;
  text-wrap: pretty;
  overflow-wrap: anywhere;
}

.badge {
  display: grid;
  place-items: center;
  width: 48px;
  height: 48px;
  margin-bottom: var(--space-2);
  border-radius: 50%;
  background: var(--surface-hover);
  color: var(--text-muted);

  .lucide {
    width: 22px;
    height: 22px;
  }
}

h2 {
  font-size: var(--text-lg);
}

.actions {
  margin-top: var(--space-3);
}
</style>

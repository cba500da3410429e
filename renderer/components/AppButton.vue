<script setup lang="ts">
import { LoaderCircle } from 'lucide-vue-next';
import type { Component } from 'vue';

const { variant = 'plain', type = 'button' } = defineProps<{
  variant?: 'plain' | 'primary' | 'danger' | 'quiet';
  type?: 'button' | 'submit';
  icon?: Component;
  /** Names a button that shows only its icon. */
  label?: string;
  busy?: boolean;
}>();
</script>

<template>
  <button :type :class="['button', variant, { square: label }]" :aria-label="label" :title="label" :aria-busy="busy">
    <LoaderCircle v-if="busy" class="spinning" />
    <component :is="icon" v-else-if="icon" />
    <slot />
  </button>
</template>

<style scoped>
.button {
  display: inline-flex;
  flex: none;
  align-items: center;
  justify-content: center;
  gap: 6px;
  height: var(--control-height);
  padding: 0 var(--space-3);
  border: 1px solid transparent;
  border-radius: var(--radius);
  font-weight: 500;
  white-space: nowrap;
  user-select: none;

  &:hover:enabled,
  &[aria-expanded='true'] {
    background-image: linear-gradient(var(--surface-hover) 0 0);
  }

  &:disabled {
    opacity: 0.5;
  }
}

.plain {
  border-color: var(--border-control);
  background-color: var(--surface-raised);
  box-shadow: var(--shadow-control);
}

.primary {
  background-color: var(--accent);
  color: var(--on-accent);
}

.danger {
  background-color: var(--danger);
  color: var(--on-danger);
}

.quiet {
  background-color: transparent;
  color: var(--text-muted);
}

.square {
  width: var(--control-height);
  padding: 0;
}
</style>

<script setup lang="ts">
import { ChevronRight } from 'lucide-vue-next';

defineProps<{ title: string; summary?: string }>();

function reveal({ currentTarget }: Event): void {
  const section = (currentTarget as HTMLElement).parentElement!;
  setTimeout(() => section.scrollIntoView({ block: 'nearest' }));
}
</script>

<template>
  <details>
    <summary class="row" @click="reveal">
      <ChevronRight class="chevron muted" />
      <strong>{{ title }}</strong>
      <span v-if="summary" class="summary muted small grow truncate">{{ summary }}</span>
    </summary>
    <div class="fields stack"><slot /></div>
  </details>
</template>

<style scoped>
details details,
details:has(+ details),
details + details {
  padding-top: var(--space-3);
  border-top: 1px solid var(--border);

  details + & {
    margin-top: calc(var(--space-3) - var(--space-4));
  }
}

summary {
  gap: 6px;
  border-radius: var(--radius);
  user-select: none;
}

.chevron {
  margin-left: -3px;
  transition: rotate 120ms;

  [open] > summary > & {
    rotate: 90deg;
  }
}

.summary {
  text-align: right;
}

.fields {
  padding-top: var(--space-3);
}
</style>

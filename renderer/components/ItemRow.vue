<script setup lang="ts">
defineProps<{ title: string; note?: string }>();
</script>

<template>
  <li class="row">
    <slot name="mark" />
    <div class="text grow">
      <p class="title">{{ title }}</p>
      <p v-if="note" class="muted small">{{ note }}</p>
    </div>
    <slot />
  </li>
</template>

<style scoped>
li {
  min-height: 44px;
  padding: 6px var(--space-2) 6px var(--space-3);
  border: 1px solid var(--border);
  background: var(--surface-subtle);

  & + & {
    border-top: 0;
  }

  &:first-child {
    border-start-start-radius: var(--radius-large);
    border-start-end-radius: var(--radius-large);
  }

  &:last-child {
    border-end-start-radius: var(--radius-large);
    border-end-end-radius: var(--radius-large);
  }
}

.text {
  overflow-wrap: anywhere;

  &:not(:first-child) {
    margin-left: var(--space-1);
  }
}

.title {
  font-weight: 500;
}
</style>

<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <section class="pane">
    <header class="row">
      <h2 class="grow truncate">{{ title }}</h2>
      <slot name="actions" />
    </header>
    <slot />
  </section>
</template>

<style scoped>
.pane {
  display: flex;
  flex-direction: column;
  min-width: 0;
  min-height: 0;
}

header {
  flex: none;
  gap: var(--space-1);
  height: var(--bar-height);
  padding: 0 var(--space-3) 0 var(--space-4);
}

h2 {
  font-size: var(--text-lg);
}
</style>

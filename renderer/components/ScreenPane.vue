<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <section class="pane">
    <header class="row">
      <h1 class="grow truncate">{{ title }}</h1>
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

h1 {
  font-size: var(--text-lg);
}
</style>

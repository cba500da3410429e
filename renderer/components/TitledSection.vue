<script setup lang="ts">
defineProps<{ title: string; /** No rule under the title, for content that has its own border. */ plain?: boolean }>();
</script>

<template>
  <section :class="{ plain }">
    <div class="heading row">
      <h3 class="grow">{{ title }}</h3>
      <slot name="actions" />
    </div>
    <slot />
  </section>
</template>

<style scoped>
section {
  display: flex;
  flex-direction: column;
  gap: var(--space-3);
}

.heading {
  padding-bottom: var(--space-2);
  border-bottom: 1px solid var(--border);
}

.plain {
  gap: var(--space-2);

  > .heading {
    min-height: var(--control-height);
    padding: 0;
    border: 0;
  }
}
</style>

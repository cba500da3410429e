<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <section>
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
</style>

<script setup lang="ts">
defineProps<{ items: string[] }>();
</script>

<template>
  <ul v-if="items.length">
    <li v-for="(item, index) in items" :key="index">{{ item }}</li>
  </ul>
</template>

<style scoped>
ul {
  display: grid;
  gap: var(--space-1);
  padding-left: var(--space-4);
  list-style: disc;
  overflow-wrap: anywhere;
}
</style>

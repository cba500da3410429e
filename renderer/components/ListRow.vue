<script setup lang="ts">
import type { Component } from 'vue';

defineProps<{ icon: Component; title: string; subtitle: string }>();
</script>

<template>
  <div class="list-row row">
    <component :is="icon" class="muted" />
    <div class="grow">
      <p class="title truncate">{{ title }}</p>
      <p class="muted small truncate">{{ subtitle }}</p>
    </div>
    <slot />
  </div>
</template>

<style scoped>
.list-row {
  gap: 10px;
  height: 48px;
  padding: 0 10px;
}

.title {
  font-weight: 500;
}
</style>

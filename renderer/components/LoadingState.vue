<script setup lang="ts">
import { LoaderCircle } from 'lucide-vue-next';
</script>

<template>
  <p class="loading row muted" role="status"><LoaderCircle class="spinning" /><slot>Loading…</slot></p>
</template>

<style scoped>
/* Delayed, so that a quick answer causes no flicker. */
.loading {
  margin: auto;
  padding: var(--space-5);
  animation: appear 200ms 250ms backwards;
}
</style>

<script setup lang="ts">
defineProps<{ stats: Record<string, string | null> }>();
</script>

<template>
  <dl>
    <template v-for="(value, label) in stats" :key="label">
      <div v-if="value !== null">
        <dt class="muted small">{{ label }}</dt>
        <dd class="figures">{{ value }}</dd>
      </div>
    </template>
  </dl>
</template>

<style scoped>
dl {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(72px, 1fr));
  gap: var(--space-3);
}

dd {
  font-size: var(--text-lg);
  font-weight: 600;
  white-space: nowrap;
}
</style>

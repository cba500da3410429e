<script setup lang="ts">
import { useId } from 'vue';

defineProps<{ label: string; hint?: string }>();
const model = defineModel<boolean>({ required: true });
const id = useId();
</script>

<template>
  <div class="check">
    <input :id v-model="model" type="checkbox" :aria-describedby="hint && `${id}-hint`" />
    <label :for="id">{{ label }}</label>
    <p v-if="hint" :id="`${id}-hint`" class="muted small">{{ hint }}</p>
  </div>
</template>

<style scoped>
.check {
  display: grid;
  grid-template-columns: auto 1fr;
  align-items: center;
  gap: 0 var(--space-2);
}

p {
  grid-column: 2;
}
</style>

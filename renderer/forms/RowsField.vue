<script setup lang="ts" generic="Row extends object">
import { Plus, X } from 'lucide-vue-next';
import AppButton from '../components/AppButton.vue';

defineProps<{ label: string; hint: string; noun: string; max: number; blank: () => Row }>();
defineSlots<{ default(props: { row: Row; index: number }): unknown }>();
const rows = defineModel<Row[]>({ required: true });
</script>

<template>
  <fieldset>
    <legend>{{ label }}</legend>
    <p class="muted small">{{ hint }}</p>
    <div v-for="(row, index) in rows" :key="index" class="line">
      <div class="columns grow"><slot :row :index /></div>
      <AppButton
        class="remove"
        variant="quiet"
        :icon="X"
        :label="`Remove ${noun} ${index + 1}`"
        @click="rows = rows.toSpliced(index, 1)"
      />
    </div>
    <AppButton class="add" :icon="Plus" :disabled="rows.length >= max" @click="rows = [...rows, blank()]"
      >Add a {{ noun }}</AppButton
    >
  </fieldset>
</template>

<style scoped>
legend {
  font-weight: 500;
}

.line {
  display: flex;
  gap: var(--space-1);
}

.line,
.add {
  margin-top: var(--space-2);
}

.remove {
  margin-top: 23px;
}
</style>

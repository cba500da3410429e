<script setup lang="ts" generic="Value extends string">
import { useId } from 'vue';
import type { Option } from '../forms/options.ts';

defineProps<{ label: string; options: Option<Value>[] }>();
const model = defineModel<Value>({ required: true });
const name = useId();
</script>

<template>
  <div class="segments" role="radiogroup" :aria-label="label">
    <label v-for="option in options" :key="option.value">
      <input v-model="model" type="radio" :name :value="option.value" />{{ option.label }}
    </label>
  </div>
</template>

<style scoped>
.segments {
  display: flex;
  flex: none;
  width: fit-content;
  padding: 2px;
  border-radius: calc(var(--radius) + 2px);
  background: var(--surface-selected);
}

label {
  position: relative;
  padding: 0 var(--space-3);
  border-radius: var(--radius);
  font-weight: 500;
  line-height: calc(var(--control-height) - 4px);
  white-space: nowrap;
  user-select: none;

  &:has(:checked) {
    background: light-dark(var(--surface), var(--border-control));
    box-shadow:
      0 0 0 1px var(--border-control),
      var(--shadow-control);

    @media (forced-colors: active) {
      text-decoration: underline;
    }
  }
}

input {
  position: absolute;
  inset: 0;
  width: 100%;
  height: 100%;
  border-radius: inherit;
  outline-offset: 0;
  appearance: none;
}
</style>

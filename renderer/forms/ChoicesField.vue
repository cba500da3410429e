<script setup lang="ts" generic="Value">
import FormField, { type FieldProps } from './FormField.vue';
import type { Option } from './options.ts';

defineProps<FieldProps & { options: Option<Value>[] }>();
const model = defineModel<Value[]>({ required: true });
</script>

<template>
  <FormField v-slot="{ control }" :label :path :hint>
    <div class="choices" role="group" :aria-label="label" :aria-describedby="control['aria-describedby']">
      <label v-for="option in options" :key="option.label" class="row">
        <input v-model="model" type="checkbox" :value="option.value" :aria-invalid="control['aria-invalid']" />
        {{ option.label }}
      </label>
    </div>
  </FormField>
</template>

<style scoped>
.choices {
  display: flex;
  flex-wrap: wrap;
  gap: var(--space-2) var(--space-4);
  padding: 2px 0;
}
</style>

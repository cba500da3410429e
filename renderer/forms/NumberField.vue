<script setup lang="ts">
import FormField, { type FieldProps } from './FormField.vue';

defineOptions({ inheritAttrs: false });
defineProps<FieldProps & { unit?: string }>();
const model = defineModel<number | null>({
  required: true,
  set: (value) => (typeof value === 'number' ? value : null),
});
</script>

<template>
  <FormField v-slot="{ control }" :label="unit ? `${label} (${unit})` : label" :path :hint>
    <input v-model.number="model" type="number" step="any" v-bind="{ ...control, ...$attrs }" />
  </FormField>
</template>

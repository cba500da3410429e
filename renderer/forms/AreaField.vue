<script setup lang="ts">
import { mergeProps } from 'vue';
import FormField, { type FieldProps } from './FormField.vue';

defineOptions({ inheritAttrs: false });
defineProps<FieldProps>();
const model = defineModel<string>({ required: true });
</script>

<template>
  <FormField v-slot="{ control }" :label :path :hint>
    <textarea v-model="model" rows="2" spellcheck="false" v-bind="mergeProps(control, $attrs)" />
  </FormField>
</template>

<style scoped>
textarea {
  resize: vertical;
}
</style>

<script setup lang="ts">
import { ref, watch } from 'vue';
import FormField, { type FieldProps } from './FormField.vue';

defineOptions({ inheritAttrs: false });
defineProps<FieldProps>();
const model = defineModel<string[]>({ required: true });

// The text is kept apart from the list, which drops the blank line that the cursor is on.
const text = ref(model.value.join('\n'));
watch(text, () => (model.value = text.value.split('\n').flatMap((line) => line.trim() || [])));
</script>

<template>
  <FormField v-slot="{ control }" :label :path :hint>
    <textarea v-model="text" rows="2" spellcheck="false" v-bind="{ ...control, ...$attrs }" />
  </FormField>
</template>

<style scoped>
textarea {
  resize: vertical;
}
</style>

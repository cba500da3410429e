<script setup lang="ts">
import { computed } from 'vue';
import FormField from '../../forms/FormField.vue';

const MIN_ROWS = 7;

defineProps<{ example: string }>();
const text = defineModel<string>({ required: true });
const lineNumbers = computed(() => text.value.split('\n').map((_, index) => index + 1));
</script>

<template>
  <FormField
    v-slot="{ control }"
    label="Script"
    path="script"
    hint="Write $USERID and $PASSWORD, not the login itself: a script is not kept secret."
  >
    <!-- The box grows with its text, so the numbers by which errors are reported never have to scroll. -->
    <div class="editor mono">
      <textarea
        v-model="text"
        v-bind="control"
        wrap="off"
        spellcheck="false"
        :rows="Math.max(MIN_ROWS, lineNumbers.length + 1)"
        :placeholder="example"
      />
      <div class="numbers muted" aria-hidden="true">{{ lineNumbers.join('\n') }}</div>
    </div>
  </FormField>
</template>

<style scoped>
.editor {
  position: relative;
  display: flex;
  line-height: 18px;
}

textarea {
  padding-left: 44px;
  resize: none;
}

.numbers {
  position: absolute;
  inset: 2px auto 2px 2px;
  width: 34px;
  padding: 3px 6px;
  border-radius: 4px 0 0 4px;
  background: var(--surface-subtle);
  text-align: right;
  white-space: pre;
  pointer-events: none;
}
</style>

<script setup lang="ts">
import { computed } from 'vue';
import type { LoginScript } from '../../../shared/entry.ts';
import FormSection from '../../forms/FormSection.vue';
import { optionsOf } from '../../forms/options.ts';
import SelectField from '../../forms/SelectField.vue';
import ScriptEditor from './ScriptEditor.vue';

const FORMATS = { none: 'None', chat: 'chat (expect and send)', scp: 'Windows script (.scp)' };
const EXAMPLES = {
  chat: 'ogin: $USERID\nassword: $PASSWORD',
  scp: 'proc main\n  waitfor "ogin:"\n  transmit $USERID\n  transmit "^M"\nendproc',
};

const script = defineModel<LoginScript | null>({ required: true });

// Choosing None and then a format again brings the text back.
let text = '';
const format = computed({
  get: (): keyof typeof FORMATS => script.value?.format ?? 'none',
  set(format) {
    text = script.value?.text ?? text;
    script.value = format === 'none' ? null : { format, text };
  },
});
</script>

<template>
  <FormSection title="Login script" :summary="FORMATS[format]">
    <SelectField v-model="format" label="Script format" :options="optionsOf(FORMATS)" />
    <ScriptEditor v-if="script" v-model="script.text" :example="EXAMPLES[script.format]" />
    <slot />
  </FormSection>
</template>

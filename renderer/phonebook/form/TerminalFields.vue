<script setup lang="ts">
import type { TerminalSettings } from '../../../shared/entry.ts';
import CheckField from '../../forms/CheckField.vue';
import FormSection from '../../forms/FormSection.vue';
import NumberField from '../../forms/NumberField.vue';

const terminal = defineModel<TerminalSettings>({ required: true });
</script>

<template>
  <FormSection title="Typing and pasting">
    <CheckField v-model="terminal.localEcho" label="Show what I type" hint="For equipment that does not echo." />
    <div class="columns">
      <NumberField
        v-model="terminal.characterDelayMs"
        label="Pause after a character"
        unit="ms"
        path="terminal.characterDelayMs"
      />
      <NumberField v-model="terminal.lineDelayMs" label="Pause after a line" unit="ms" path="terminal.lineDelayMs" />
    </div>
  </FormSection>
</template>

<script setup lang="ts">
import { DATA_FORMATS, type TerminalSettings } from '../../../shared/entry.ts';
import { optionsOf } from '../../forms/options.ts';
import SelectField from '../../forms/SelectField.vue';
import { CHARSET_LABELS } from '../../labels.ts';

const terminal = defineModel<TerminalSettings>({ required: true });
</script>

<template>
  <div class="columns">
    <SelectField
      v-model="terminal.dataFormat"
      label="Data format"
      :options="DATA_FORMATS.map((value) => ({ value, label: value }))"
    />
    <SelectField v-model="terminal.charset" label="Character set" :options="optionsOf(CHARSET_LABELS)" />
  </div>
</template>

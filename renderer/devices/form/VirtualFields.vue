<script setup lang="ts">
import type { VirtualSettings } from '../../../shared/devices/virtual-settings.ts';
import CheckField from '../../forms/CheckField.vue';
import FormSection from '../../forms/FormSection.vue';
import LinesField from '../../forms/LinesField.vue';
import NumberField from '../../forms/NumberField.vue';
import TextField from '../../forms/TextField.vue';

const draft = defineModel<VirtualSettings>({ required: true });
</script>

<template>
  <LinesField v-model="draft.numbers" label="Own numbers" path="settings.numbers" hint="One on each line." />
  <div class="columns">
    <NumberField v-model="draft.channels" label="Channels" path="settings.channels" />
    <NumberField v-model="draft.speed" label="Speed" unit="bit/s" path="settings.speed" />
  </div>
  <FormSection title="Advanced">
    <div class="columns">
      <NumberField v-model="draft.delayMs" label="Delay" unit="ms" path="settings.delayMs" />
      <NumberField v-model="draft.bitErrorRate" label="Bit error rate" path="settings.bitErrorRate" />
      <NumberField v-model="draft.noiseSeed" label="Noise seed" path="settings.noiseSeed" />
    </div>
    <div class="columns">
      <TextField v-model="draft.callerName" label="Name in caller ID" path="settings.callerName" />
      <TextField
        v-model="draft.hotLine"
        optional
        label="Hot line"
        path="settings.hotLine"
        hint="Called when no number is given."
      />
    </div>
    <LinesField
      v-model="draft.barredPrefixes"
      label="Barred prefixes"
      path="settings.barredPrefixes"
      hint="One on each line."
    />
    <CheckField v-model="draft.alwaysBusy" label="Always busy" />
    <CheckField
      v-model="draft.callWaiting"
      label="Call waiting"
      hint="Its tone damages the data of a call in progress."
    />
  </FormSection>
</template>

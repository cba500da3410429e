<script setup lang="ts">
import { ref } from 'vue';
import { modemSettingsSchema } from '../../shared/devices/serial-settings.ts';
import { type Device, type DeviceSettings, deviceSettingsSchema } from '../../shared/devices/settings.ts';
import { api } from '../api/client.ts';
import CheckField from '../forms/CheckField.vue';
import FormDialog from '../forms/FormDialog.vue';
import FormSection from '../forms/FormSection.vue';
import LinesField from '../forms/LinesField.vue';
import NumberField from '../forms/NumberField.vue';
import { optionsOf } from '../forms/options.ts';
import SelectField from '../forms/SelectField.vue';
import TextField from '../forms/TextField.vue';
import { go } from '../state/navigation.ts';
import { FLOW_CONTROL_LABELS, SPEAKER_LABELS } from './device-facts.ts';

const { device } = defineProps<{ device?: Device }>();

const draft = ref<DeviceSettings>(
  device
    ? structuredClone(device.settings)
    : { ...modemSettingsSchema.parse({ kind: 'modem', name: 'Modem', port: 'blank' }), port: '' },
);

async function save(settings: DeviceSettings): Promise<void> {
  go('devices', (await api.call('devices.save', { id: device?.id, settings })).id);
}
</script>

<template>
  <FormDialog :title="device ? 'Edit device' : 'New device'" :schema="deviceSettingsSchema" :value="draft" :save>
    <TextField v-model="draft.name" label="Name" path="name" />
    <template v-if="draft.kind === 'modem'">
      <TextField v-model="draft.port" label="Port" path="port" hint="Such as /dev/ttyUSB0 or COM3." />
      <FormSection title="Advanced">
        <div class="columns">
          <NumberField v-model="draft.baud" label="Port speed" unit="bit/s" path="baud" />
          <SelectField v-model="draft.flowControl" label="Flow control" :options="optionsOf(FLOW_CONTROL_LABELS)" />
        </div>
        <div class="columns">
          <SelectField v-model="draft.speaker" label="Speaker" :options="optionsOf(SPEAKER_LABELS)" />
          <NumberField v-model="draft.carrierWaitSeconds" label="Wait for carrier" unit="s" path="carrierWaitSeconds" />
        </div>
        <CheckField v-model="draft.waitForDialTone" label="Wait for a dial tone" />
        <LinesField
          v-model="draft.initCommands"
          label="Extra commands"
          path="initCommands"
          hint="One on each line, sent before every call."
        />
      </FormSection>
    </template>
    <template v-else>
      <LinesField v-model="draft.numbers" label="Own numbers" path="numbers" hint="One on each line." />
      <div class="columns">
        <NumberField v-model="draft.channels" label="Channels" path="channels" />
        <NumberField v-model="draft.speed" label="Speed" unit="bit/s" path="speed" />
      </div>
    </template>
  </FormDialog>
</template>

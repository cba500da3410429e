<script setup lang="ts">
import { ref } from 'vue';
import { z } from 'zod';
import { pinField } from '../../shared/fields.ts';
import FormDialog from '../forms/FormDialog.vue';
import TextField from '../forms/TextField.vue';

const emit = defineEmits<{ entered: [pin: string] }>();

const schema = z.object({ pin: pinField });
const pin = ref('');
</script>

<template>
  <FormDialog
    size="small"
    title="Unlock the SIM"
    description="Offhook tries the PIN once. Three wrong PINs lock a SIM."
    verb="Unlock"
    :schema
    :value="{ pin }"
    :save="async (valid) => emit('entered', valid.pin)"
  >
    <TextField v-model="pin" label="SIM PIN" path="pin" type="password" inputmode="numeric" />
  </FormDialog>
</template>

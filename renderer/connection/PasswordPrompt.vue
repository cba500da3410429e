<script setup lang="ts">
import { ref } from 'vue';
import { z } from 'zod';
import type { Entry } from '../../shared/entry.ts';
import { secretField } from '../../shared/fields.ts';
import { api } from '../api/client.ts';
import CheckField from '../forms/CheckField.vue';
import FormDialog from '../forms/FormDialog.vue';
import TextField from '../forms/TextField.vue';
import { settingsOf } from '../phonebook/entry-settings.ts';
import { appInfo } from '../state/catalog.ts';

const { entry } = defineProps<{ entry: Entry }>();

const schema = z.object({ password: secretField });
const password = ref('');
const remember = ref(false);

async function connect({ password }: z.output<typeof schema>): Promise<void> {
  if (remember.value) await api.call('entries.save', { id: entry.id, settings: settingsOf(entry), password });
  await api.call('connections.dial', { entryId: entry.id, password });
}
</script>

<template>
  <FormDialog
    size="small"
    :title="`Connect to ${entry.name}`"
    :description="`Enter the password for ${entry.user}.`"
    verb="Connect"
    :schema
    :value="{ password }"
    :save="connect"
  >
    <TextField v-model="password" label="Password" path="password" type="password" />
    <p v-if="appInfo.value?.keychainProblem" class="muted small">
      {{ appInfo.value.keychainProblem }}
    </p>
    <CheckField v-else v-model="remember" label="Save in the keychain" />
  </FormDialog>
</template>

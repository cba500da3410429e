<script setup lang="ts">
import { computed, reactive, ref } from 'vue';
import { type Entry, type EntrySettings, entrySettingsSchema } from '../../shared/entry.ts';
import { api } from '../api/client.ts';
import CheckField from '../forms/CheckField.vue';
import ChoicesField from '../forms/ChoicesField.vue';
import FormDialog from '../forms/FormDialog.vue';
import FormSection from '../forms/FormSection.vue';
import LinesField from '../forms/LinesField.vue';
import { optionsOf } from '../forms/options.ts';
import SelectField from '../forms/SelectField.vue';
import TextField from '../forms/TextField.vue';
import { AUTH_LABELS, NETWORK_LABELS } from '../labels.ts';
import { appInfo, devices } from '../state/catalog.ts';
import { go } from '../state/navigation.ts';
import { blankSettings, settingsOf } from './entry-settings.ts';

const { entry } = defineProps<{ entry?: Entry }>();

const draft = reactive(entry ? settingsOf(entry) : blankSettings());
const number = ref(draft.numbers[0] ?? '');
const alternates = ref(draft.numbers.slice(1));
const password = ref('');
const forgetPassword = ref(false);
const value = computed(() => ({
  ...draft,
  name: draft.name || number.value.trim() || 'New entry',
  numbers: [number.value, ...alternates.value],
}));
const deviceOptions = computed(() => [
  { value: null, label: 'Any free modem' },
  ...(devices.value ?? []).map(({ id, settings }) => ({ value: id, label: settings.name })),
]);

async function save(settings: EntrySettings): Promise<void> {
  const secret = password.value || (forgetPassword.value ? null : undefined);
  go('phonebook', (await api.call('entries.save', { id: entry?.id, settings, password: secret })).id);
}
</script>

<template>
  <FormDialog :title="entry ? 'Edit entry' : 'New entry'" :schema="entrySettingsSchema" :value :save>
    <TextField v-if="entry" v-model="draft.name" label="Name" path="name" />
    <TextField v-model="number" label="Phone number" path="numbers.0" type="tel" />
    <TextField v-model="draft.user" label="User name" path="user" />
    <TextField
      v-model="password"
      label="Password"
      type="password"
      maxlength="255"
      :disabled="Boolean(appInfo.value?.keychainProblem)"
      :placeholder="entry?.passwordSaved ? 'Unchanged' : 'Ask when connecting'"
      :hint="appInfo.value?.keychainProblem ?? 'Kept in the system keychain.'"
    />
    <CheckField v-if="entry?.passwordSaved" v-model="forgetPassword" label="Forget the saved password" />
    <FormSection title="Advanced">
      <TextField v-if="!entry" v-model="draft.name" label="Name" path="name" :placeholder="value.name" />
      <LinesField v-model="alternates" label="Alternate numbers" hint="One on each line." />
      <SelectField v-model="draft.deviceId" label="Dial with" :options="deviceOptions" />
      <ChoicesField
        v-model="draft.authMethods"
        label="Login methods"
        path="authMethods"
        :options="optionsOf(AUTH_LABELS)"
      />
      <SelectField v-model="draft.net" label="Network" :options="optionsOf(NETWORK_LABELS)" />
      <CheckField
        v-if="draft.net === 'system'"
        v-model="draft.defaultRoute"
        label="Send all traffic and DNS over this call"
      />
      <div class="columns">
        <TextField
          v-model="draft.localAddress"
          optional
          label="Your address"
          path="localAddress"
          placeholder="Automatic"
        />
        <TextField
          v-model="draft.remoteAddress"
          optional
          label="Remote address"
          path="remoteAddress"
          placeholder="Automatic"
        />
      </div>
    </FormSection>
  </FormDialog>
</template>

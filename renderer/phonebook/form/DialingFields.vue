<script setup lang="ts">
import { counted, joined } from '../../format.ts';
import CheckField from '../../forms/CheckField.vue';
import FormSection from '../../forms/FormSection.vue';
import LinesField from '../../forms/LinesField.vue';
import NumberField from '../../forms/NumberField.vue';
import RowsField from '../../forms/RowsField.vue';
import SelectField from '../../forms/SelectField.vue';
import TextField from '../../forms/TextField.vue';
import { deviceOptions } from '../../state/catalog.ts';
import type { EntryDraft } from './entry-form.ts';

const draft = defineModel<EntryDraft>({ required: true });
</script>

<template>
  <FormSection
    title="Dialling"
    :summary="
      joined(
        draft.alternates.length && counted(draft.alternates.length, 'alternate'),
        draft.redialAttempts && counted(draft.redialAttempts, 'redial'),
      )
    "
  >
    <LinesField
      v-model="draft.alternates"
      label="Alternate numbers"
      path="alternates"
      hint="One on each line, tried in turn."
    />
    <div class="columns">
      <NumberField v-model="draft.redialAttempts" label="Redials" path="redialAttempts" />
      <NumberField v-model="draft.redialSeconds" label="Wait between them" unit="s" path="redialSeconds" />
    </div>
    <CheckField v-model="draft.reconnect" label="Reconnect after a drop" />
    <CheckField
      v-model="draft.useDialingRules"
      label="Use the dialling location"
      hint="Area and country rules apply to a number written as +1 (212) 555-0100."
    />
    <CheckField v-model="draft.blockCallerId" label="Withhold my number" />
    <RowsField
      v-if="draft.mode === 'network' || draft.extraLinks.length"
      v-slot="{ row, index }"
      v-model="draft.extraLinks"
      label="Multilink"
      hint="More calls, bonded to the first for more speed."
      noun="line"
      :max="7"
      :blank="() => ({ deviceId: null, number: '' })"
    >
      <SelectField
        v-model="row.deviceId"
        label="Device"
        :options="[{ value: null, label: 'Same as the first' }, ...deviceOptions]"
      />
      <TextField
        v-model="row.number"
        label="Number"
        :path="`extraLinks.${index}.number`"
        placeholder="Same as the first"
      />
    </RowsField>
  </FormSection>
</template>

<script setup lang="ts">
import { perform } from '../api/perform.ts';
import AppButton from '../components/AppButton.vue';
import CopyButton from '../components/CopyButton.vue';
import DetailPane from '../components/DetailPane.vue';
import ItemRow from '../components/ItemRow.vue';
import SegmentedChoice from '../components/SegmentedChoice.vue';
import TitledSection from '../components/TitledSection.vue';
import { optionsOf } from '../forms/options.ts';
import { exportPhonebook } from '../import/export-phonebook.ts';
import { appInfo } from '../state/catalog.ts';
import { openDialog } from '../state/dialogs.ts';
import { preferences } from '../state/preferences.ts';
import LocationList from './LocationList.vue';

const THEMES = { system: 'System', light: 'Light', dark: 'Dark' };
// Notifications come from the desktop shell, which a browser tab does not have.
const canNotify = window.offhook !== undefined;

const inputOf = (event: Event): HTMLInputElement => event.target as HTMLInputElement;
</script>

<template>
  <DetailPane title="Settings" subtitle="Changes are saved as you make them">
    <ul aria-label="General">
      <ItemRow title="Appearance">
        <SegmentedChoice
          label="Appearance"
          :options="optionsOf(THEMES)"
          :model-value="preferences.theme"
          @update:model-value="perform('preferences.save', { theme: $event })"
        />
      </ItemRow>
      <ItemRow
        v-if="canNotify"
        title="Notifications"
        note="When a call connects, fails or drops while you are in another window"
      >
        <input
          type="checkbox"
          aria-label="Notifications"
          :checked="preferences.notifications"
          @change="perform('preferences.save', { notifications: inputOf($event).checked })"
        />
      </ItemRow>
      <ItemRow title="Currency" note="Shown with the cost of calls">
        <input
          class="control currency"
          aria-label="Currency"
          maxlength="8"
          placeholder="€, USD"
          :value="preferences.currency"
          @change="perform('preferences.save', { currency: inputOf($event).value })"
        />
      </ItemRow>
    </ul>
    <LocationList />
    <TitledSection title="Your data" plain>
      <ul aria-label="Your data">
        <ItemRow title="Phonebook" note="An export holds no passwords">
          <AppButton @click="openDialog({ kind: 'import', files: [] })">Import…</AppButton>
          <AppButton @click="exportPhonebook">Export</AppButton>
        </ItemRow>
        <template v-if="appInfo.value">
          <ItemRow title="Passwords" :note="appInfo.value.keychainProblem ?? 'Kept in the system keychain'" />
          <ItemRow title="Data folder" :note="appInfo.value.dataFolder">
            <CopyButton :text="appInfo.value.dataFolder" what="Data folder" />
          </ItemRow>
        </template>
      </ul>
    </TitledSection>
  </DetailPane>
</template>

<style scoped>
.currency {
  width: 96px;
}
</style>

<script setup lang="ts">
import { Plus, Radar, Router } from 'lucide-vue-next';
import { computed, shallowRef } from 'vue';
import type { Device } from '../../shared/devices/settings.ts';
import { api } from '../api/client.ts';
import AppButton from '../components/AppButton.vue';
import ConfirmDialog from '../components/ConfirmDialog.vue';
import EmptyState from '../components/EmptyState.vue';
import ListRow from '../components/ListRow.vue';
import QueryResult from '../components/QueryResult.vue';
import SelectList from '../components/SelectList.vue';
import SplitScreen from '../components/SplitScreen.vue';
import { devices } from '../state/catalog.ts';
import { openDialog } from '../state/dialogs.ts';
import { go, route } from '../state/navigation.ts';
import DamagedDevices from './DamagedDevices.vue';
import { DEVICE_ICONS, whereabouts } from './device-facts.ts';
import DeviceDetail from './DeviceDetail.vue';

const selected = computed(() => devices.value?.find(({ id }) => id === route.value.id) ?? devices.value?.[0]);
const deleting = shallowRef<Device>();
</script>

<template>
  <SplitScreen title="Devices">
    <template #actions
      ><AppButton variant="quiet" :icon="Radar" label="Find my modem" @click="openDialog({ kind: 'find-modem' })" />
      <AppButton variant="quiet" :icon="Plus" label="New device" @click="openDialog({ kind: 'device' })"
    /></template>
    <template #list>
      <DamagedDevices />
      <SelectList
        v-if="devices.value?.length"
        v-slot="{ item }"
        label="Devices"
        :items="devices.value"
        :selected="selected?.id"
        @select="go('devices', $event.id)"
        @activate="openDialog({ kind: 'device', device: $event })"
        @remove="deleting = $event"
      >
        <ListRow
          :icon="DEVICE_ICONS[item.settings.kind]"
          :title="item.settings.name"
          :subtitle="whereabouts(item.settings)"
        />
      </SelectList>
    </template>
    <QueryResult :query="devices">
      <DeviceDetail v-if="selected" :key="selected.id" :device="selected" @delete="deleting = selected" />
      <EmptyState v-else :icon="Router" title="No devices yet">
        Offhook needs a modem to place a call.
        <template #actions
          ><AppButton variant="primary" @click="openDialog({ kind: 'find-modem' })">Find my modem</AppButton></template
        >
      </EmptyState>
    </QueryResult>
    <ConfirmDialog
      v-if="deleting"
      :title="`Delete ${deleting.settings.name}?`"
      description="Its settings are forgotten. Its calls stay in the history."
      verb="Delete"
      :action="() => api.call('devices.delete', { id: deleting!.id })"
      @close="deleting = undefined"
    />
  </SplitScreen>
</template>

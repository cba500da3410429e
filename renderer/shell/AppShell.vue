<script setup lang="ts">
import { computed, watch } from 'vue';
import { hostState } from '../api/client.ts';
import { perform } from '../api/perform.ts';
import QueryResult from '../components/QueryResult.vue';
import { route } from '../state/navigation.ts';
import { preferencesQuery } from '../state/preferences.ts';
import WelcomeScreen from '../welcome/WelcomeScreen.vue';
import AppSidebar from './AppSidebar.vue';
import DropZone from './DropZone.vue';
import HostProblem from './HostProblem.vue';
import { SCREEN_VIEWS } from './screens.ts';
import SharedDialogs from './SharedDialogs.vue';
import StartNotices from './StartNotices.vue';
import ToastStack from './ToastStack.vue';

// The welcome lasts until the user first goes anywhere else.
const isNew = computed(() => preferencesQuery.value?.welcomed === false);
const welcoming = computed(() => isNew.value && route.value.isStart);
watch(welcoming, (still) => !still && isNew.value && perform('preferences.save', { welcomed: true }));
</script>

<template>
  <HostProblem v-if="hostState !== 'ready'" :state="hostState" />
  <div v-else class="shell">
    <AppSidebar :current="welcoming ? undefined : route.screen" />
    <main>
      <h1 class="visually-hidden">Offhook</h1>
      <StartNotices />
      <div class="screen">
        <QueryResult :query="preferencesQuery">
          <component :is="welcoming ? WelcomeScreen : SCREEN_VIEWS[route.screen]" />
        </QueryResult>
      </div>
    </main>
    <SharedDialogs />
    <DropZone />
    <ToastStack />
  </div>
</template>

<style scoped>
.shell {
  display: flex;
  height: 100%;
}

main {
  display: flex;
  flex: 1;
  flex-direction: column;
  min-width: 0;
}

.screen {
  display: grid;
  flex: 1;
  grid-template: minmax(0, 1fr) / minmax(0, 1fr);
  min-height: 0;
}
</style>

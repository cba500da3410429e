<script setup lang="ts">
import { hostState } from '../api/client.ts';
import PasswordPrompt from '../connection/PasswordPrompt.vue';
import { passwordRequest } from '../connection/dial.ts';
import { route } from '../state/navigation.ts';
import AppSidebar from './AppSidebar.vue';
import HostProblem from './HostProblem.vue';
import { SCREEN_VIEWS } from './screens.ts';
import ToastStack from './ToastStack.vue';
</script>

<template>
  <HostProblem v-if="hostState !== 'ready'" :state="hostState" />
  <div v-else class="shell">
    <AppSidebar />
    <main><component :is="SCREEN_VIEWS[route.screen].view" /></main>
    <PasswordPrompt v-if="passwordRequest" :entry="passwordRequest" @close="passwordRequest = null" />
    <ToastStack />
  </div>
</template>

<style scoped>
.shell {
  display: flex;
  height: 100%;
}

main {
  display: grid;
  flex: 1;
  grid-template: minmax(0, 1fr) / minmax(0, 1fr);
}
</style>

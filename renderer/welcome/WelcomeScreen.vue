<script setup lang="ts">
import { Download, Play, Radar } from 'lucide-vue-next';
import { perform } from '../api/perform.ts';
import logo from '../assets/icon.svg';
import AppButton from '../components/AppButton.vue';
import { dial } from '../connection/dial.ts';
import { openDialog } from '../state/dialogs.ts';
import { go } from '../state/navigation.ts';

const WAYS_IN = [
  {
    icon: Radar,
    title: 'Find my modem',
    text: 'Look through this computer’s ports, and set up what is there.',
    run: () => openDialog({ kind: 'find-modem' }),
  },
  {
    icon: Download,
    title: 'Import a phonebook',
    text: 'Bring your entries from Windows, wvdial or pppd.',
    run: () => openDialog({ kind: 'import', files: [] }),
  },
  { icon: Play, title: 'Try the demo', text: 'Place a call on a built-in line. It needs no hardware.', run: tryDemo },
];

async function tryDemo(): Promise<void> {
  const demo = await perform('entries.get', { name: 'Demo' });
  if (demo) await dial(demo);
}
</script>

<template>
  <div class="welcome">
    <img :src="logo" alt="" width="56" height="56" />
    <h2>Welcome to Offhook</h2>
    <p class="muted">It places and answers modem calls, and says in plain words why one failed.</p>
    <div class="ways columns">
      <button v-for="{ icon, title, text, run } in WAYS_IN" :key="title" type="button" class="card" @click="run">
        <component :is="icon" />
        <strong>{{ title }}</strong>
        <span class="muted">{{ text }}</span>
      </button>
    </div>
    <AppButton variant="quiet" @click="go('phonebook')">Skip to the phonebook</AppButton>
  </div>
</template>

<style scoped>
.welcome {
  display: grid;
  justify-items: center;
  gap: var(--space-1);
  max-width: 720px;
  margin: auto;
  padding: var(--space-6);
}

h2 {
  margin-top: var(--space-3);
  font-size: var(--text-xl);
}

.ways {
  align-items: stretch;
  margin: var(--space-5) 0 var(--space-4);
}

.card {
  display: flex;
  flex-direction: column;
  align-items: start;
  gap: var(--space-1);
  text-align: left;

  &:hover {
    border-color: var(--accent);
  }

  .lucide {
    width: 22px;
    height: 22px;
    margin-bottom: var(--space-2);
    color: var(--accent);
  }
}
</style>

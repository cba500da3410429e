import './zod-setup.ts';
import './styles/tokens.css';
import './styles/base.css';
import { createApp } from 'vue';
import { announceFailures } from './connection/announce-failures.ts';
import AppShell from './shell/AppShell.vue';
import { listenForCommands } from './shell/commands.ts';

listenForCommands();
announceFailures();
createApp(AppShell).mount('#app');

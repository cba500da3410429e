import './zod-setup.ts';
import './styles/tokens.css';
import './styles/base.css';
import { createApp } from 'vue';
import AppShell from './shell/AppShell.vue';

createApp(AppShell).mount('#app');

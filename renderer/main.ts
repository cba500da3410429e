import { createApp } from 'vue';

createApp(() => 'Offhook').mount('#app');

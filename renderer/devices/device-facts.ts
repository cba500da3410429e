import { Cable, Router, Waypoints } from 'lucide-vue-next';
import type { Component } from 'vue';
import { type ModemSettings, PROFILE_LABELS } from '../../shared/devices/serial-settings.ts';
import type { DeviceKind, DeviceSettings } from '../../shared/devices/settings.ts';
import type { Fact } from '../components/FactList.vue';
import { formatSpeed } from '../format.ts';

export const DEVICE_LABELS: Record<DeviceKind, string> = {
  modem: 'Modem',
  cable: 'Direct cable',
  virtual: 'Virtual line',
};
export const DEVICE_ICONS: Record<DeviceKind, Component> = { modem: Router, cable: Cable, virtual: Waypoints };

export const FLOW_CONTROL_LABELS: Record<ModemSettings['flowControl'], string> = {
  hardware: 'Hardware (RTS/CTS)',
  software: 'Software (XON/XOFF)',
  none: 'None',
};

export function whereabouts(settings: DeviceSettings): string {
  return settings.kind === 'virtual' ? 'Built in, no hardware' : settings.port;
}

export function deviceFacts(settings: DeviceSettings): Fact[] {
  if (settings.kind === 'virtual') {
    return [
      { label: 'Own numbers', value: settings.numbers.join(', ') },
      { label: 'Channels', value: String(settings.channels) },
      { label: 'Speed', value: formatSpeed(settings.speed) },
      { label: 'Delay', value: settings.delayMs > 0 && `${settings.delayMs} ms` },
      { label: 'Bit error rate', value: settings.bitErrorRate > 0 && String(settings.bitErrorRate) },
    ];
  }
  const port = [
    { label: 'Port', value: settings.port },
    { label: 'Port speed', value: formatSpeed(settings.baud) },
    { label: 'Flow control', value: FLOW_CONTROL_LABELS[settings.flowControl] },
  ];
  if (settings.kind === 'cable') return port;
  return [
    ...port,
    { label: 'Profile', value: PROFILE_LABELS[settings.profile] },
    { label: 'APN', value: settings.apn },
    { label: 'Extra commands', value: settings.initCommands.join('\n') },
  ];
}

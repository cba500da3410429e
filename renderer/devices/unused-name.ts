import { deviceOptions } from '../state/catalog.ts';

export function unusedDeviceName(wanted: string): string {
  const taken = new Set(deviceOptions.value.map(({ label }) => label.toLowerCase()));
  const base = wanted.slice(0, 60).trim();
  let name = base;
  for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${base} ${copy}`;
  return name;
}

import { shallowReactive } from 'vue';
import { failureOf } from '../../shared/ras-errors.ts';

export interface Toast {
  text: string;
  failed?: boolean;
  action?: { label: string; run(): Promise<unknown> };
}

export const toasts = shallowReactive(new Map<number, Toast>());
let lastId = 0;

export function showToast(toast: Toast): void {
  toasts.set(++lastId, toast);
}

export function reportFailure(error: unknown): void {
  const { message, hint } = failureOf(error);
  showToast({ text: `${message} ${hint}`, failed: true });
}

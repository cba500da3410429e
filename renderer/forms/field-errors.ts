import type { InjectionKey, Ref } from 'vue';

/** What is wrong with a form, each problem with the dotted path of its value, such as `numbers.1`. */
type FieldErrors = { path: string; message: string }[];

export const FIELD_ERRORS: InjectionKey<Ref<FieldErrors>> = Symbol();

export function isWithin(path: string, field: string): boolean {
  return path === field || path.startsWith(`${field}.`);
}

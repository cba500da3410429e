import type { z } from 'zod';
import { type MethodName, methods } from '../../shared/api/methods.ts';
import type { Reply } from '../../shared/api/transport.ts';
import { failureOf, invalid } from '../../shared/ras-errors.ts';
import { printable } from '../../shared/text.ts';
import type { Handlers } from './context.ts';

function isMethod(name: unknown): name is MethodName {
  return typeof name === 'string' && Object.hasOwn(methods, name);
}

/** Names the member and never its value, which may be a password. */
function describeIssue({ path, message }: z.core.$ZodIssue): string {
  const member = path.filter((part) => part !== 'settings').join('.');
  return printable(`${member && `${member}: `}${message}.`);
}

/** The one place where input from any host is validated. */
export async function dispatch(handlers: Handlers<string>, method: unknown, input: unknown): Promise<Reply> {
  try {
    if (!isMethod(method)) throw invalid('There is no such API call.');
    const parsed = methods[method].input.safeParse(input);
    if (!parsed.success) throw invalid(describeIssue(parsed.error.issues[0]!));
    return { ok: true, value: await handlers[method](parsed.data as never) };
  } catch (error) {
    return { ok: false, failure: failureOf(error) };
  }
}

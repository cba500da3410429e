import { z } from 'zod';

const FORMATS: Record<string, string> = {
  ipv4: 'An address looks like 192.0.2.1',
  hostname: 'A name or an address is needed',
  cidrv6: 'A network looks like 10.0.0.0/8 or 2001:db8::/32',
};

function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'too_big' && issue.origin === 'string') return `At most ${issue.maximum} characters`;
  if (issue.code === 'too_big') return `At most ${issue.maximum.toLocaleString()}`;
  if (issue.code === 'too_small' && issue.origin === 'string') return 'This is needed';
  if (issue.code === 'too_small') return `At least ${issue.minimum.toLocaleString()}`;
  if (issue.code === 'invalid_type' && issue.expected === 'int') return 'A whole number is needed';
  if (issue.code === 'invalid_type' && issue.expected === 'number') return 'A number is needed';
  // Of several forms that a value may take, the last is the one to describe.
  const mismatch = issue.code === 'invalid_union' ? issue.errors.at(-1)?.[0] : issue;
  return mismatch?.code === 'invalid_format' ? FORMATS[mismatch.format] : undefined;
}

// Must run before any schema is built: zod otherwise tries eval, which the content security policy reports.
z.config({ jitless: true, customError: plainMessage });

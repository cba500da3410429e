import { z } from 'zod';

function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'too_big' && issue.origin === 'string') return `At most ${issue.maximum} characters`;
  if (issue.code === 'too_big') return `At most ${issue.maximum.toLocaleString()}`;
  if (issue.code === 'too_small' && issue.origin === 'string') return 'This is needed';
  if (issue.code === 'too_small') return `At least ${issue.minimum.toLocaleString()}`;
  if (issue.code === 'invalid_type' && issue.expected === 'int') return 'A whole number is needed';
  if (issue.code === 'invalid_type' && issue.expected === 'number') return 'A number is needed';
  if (issue.code === 'invalid_format' && issue.format === 'ipv4') return 'An address looks like 192.0.2.1';
  return undefined;
}

// Must run before any schema is built: zod otherwise tries eval, which the content security policy reports.
z.config({ jitless: true, customError: plainMessage });

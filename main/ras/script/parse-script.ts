import type { LoginScript } from '../../../shared/entry.ts';
import { parseChat } from './chat.ts';
import { parseScp } from './scp.ts';
import type { Script } from './script.ts';

/** Throws 752 with the line of the first mistake. */
export function parseScript({ format, text }: LoginScript): Script {
  return format === 'chat' ? parseChat(text) : parseScp(text);
}

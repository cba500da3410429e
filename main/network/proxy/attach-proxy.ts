import type { EntrySettings } from '../../../shared/entry.ts';
import { RasError } from '../../../shared/ras-errors.ts';
import type { Clock } from '../../common/clock.ts';
import type { Attachment, NetworkLink } from '../attachment.ts';

export interface ProxyOptions {
  clock: Clock;
  /** 0 takes any free port. */
  port: number;
  forwards: EntrySettings['forwards'];
}

export interface ProxyAttachment extends Attachment {
  /** One echo. `ms` is null when no reply came. Rejects with a RasError, like `lookup`. */
  ping(host: string): Promise<{ address: string; ms: number | null }>;
  /** Asks the link's name servers. */
  lookup(name: string): Promise<string[]>;
}

export function attachProxy(_link: NetworkLink, _options: ProxyOptions): Promise<ProxyAttachment> {
  return Promise.reject(new RasError('IP_CONFIGURATION', { message: 'The proxy is not available yet.' }));
}

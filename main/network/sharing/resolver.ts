import { promises as dns } from 'node:dns';
import type { Answer, Question } from 'dns-packet';
import type { FindRecords } from '../stack/dns/server.ts';

export type Resolver = Pick<
  typeof dns,
  'lookup' | 'resolveCname' | 'resolveMx' | 'resolveNs' | 'resolvePtr' | 'resolveSrv' | 'resolveTxt'
>;

/** The system does not say how long its answers hold. */
const TTL_SECONDS = 60;

async function ask(resolver: Resolver, name: string, type: Question['type']): Promise<Answer[]> {
  const common = { name, ttl: TTL_SECONDS };
  switch (type) {
    case 'A': {
      // As any program here would, so that the hosts file and a VPN's names count.
      const found = await resolver.lookup(name, { family: 4, all: true });
      return found.map(({ address }) => ({ ...common, type, data: address }));
    }
    case 'CNAME':
      return (await resolver.resolveCname(name)).map((data) => ({ ...common, type, data }));
    case 'NS':
      return (await resolver.resolveNs(name)).map((data) => ({ ...common, type, data }));
    case 'PTR':
      return (await resolver.resolvePtr(name)).map((data) => ({ ...common, type, data }));
    case 'TXT':
      return (await resolver.resolveTxt(name)).map((data) => ({ ...common, type, data }));
    case 'MX': {
      const found = await resolver.resolveMx(name);
      return found.map(({ priority, exchange }) => ({ ...common, type, data: { preference: priority, exchange } }));
    }
    case 'SRV': {
      const found = await resolver.resolveSrv(name);
      return found.map(({ name: target, ...rest }) => ({ ...common, type, data: { ...rest, target } }));
    }
    default:
      // AAAA among them: sharing carries no IPv6, and callers should not try it.
      return [];
  }
}

/** Answers callers from this machine's resolver. */
export function recordsFrom(resolver: Resolver = dns): FindRecords {
  return (name, type) =>
    ask(resolver, name, type).catch((error: NodeJS.ErrnoException) => {
      if (error.code === dns.NOTFOUND) return null;
      if (error.code === dns.NODATA) return [];
      throw error;
    });
}

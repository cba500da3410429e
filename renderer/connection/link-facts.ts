import type { LinkDetails } from '../../shared/connection.ts';
import type { Fact } from '../components/FactList.vue';
import { AUTH_LABELS } from '../labels.ts';

export function linkFacts(link: LinkDetails): Fact[] {
  return [
    { label: 'Proxy', value: link.proxy, copyable: true },
    { label: 'Your address', value: link.localAddress, copyable: true },
    { label: 'Remote address', value: link.remoteAddress },
    { label: 'Your IPv6', value: link.localIpv6 },
    { label: 'Remote IPv6', value: link.remoteIpv6 },
    { label: 'DNS', value: link.dns.join(', ') },
    { label: 'Interface', value: link.interface },
    { label: 'Logged in with', value: link.auth !== 'none' && AUTH_LABELS[link.auth] },
    { label: 'Encryption', value: link.encryption?.toUpperCase() },
  ];
}

import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { encode } from 'dns-packet';
import type { Guest } from './guest.ts';

/** Makes the guest answer every DNS question with the address of one name. */
export async function serveName(guest: Guest, name: string, address: string) {
  const answers = [{ type: 'A' as const, name, ttl: 60, data: address }];
  const reply = encode({ type: 'response', questions: [{ type: 'A', name }], answers });
  writeFileSync(path.join(guest.folder, 'dns-reply'), reply.subarray(2));
  // The reply takes the question's identifier, and must leave in one write.
  writeFileSync(
    path.join(guest.folder, 'dns.sh'),
    'head -c 2 | cat - dns-reply | dd bs=512 iflag=fullblock status=none',
  );
  await guest.run(`setsid socat -t 30 UDP4-RECVFROM:53,fork 'EXEC:sh dns.sh' >/dev/null 2>&1 &`);
}

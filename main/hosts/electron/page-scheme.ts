import { protocol } from 'electron';
import { refusal, servePage } from '../page.ts';

const SCHEME = 'offhook';
const HOST = 'app';
export const PAGE_URL = `${SCHEME}://${HOST}/`;

/** Compares the parts, because Node gives every URL of a custom scheme the origin "null". */
export function isPageUrl(address: string): boolean {
  const url = URL.parse(address);
  return url?.protocol === `${SCHEME}:` && url.host === HOST;
}

/** Must run before the app is ready. */
export function registerPageScheme(): void {
  protocol.registerSchemesAsPrivileged([{ scheme: SCHEME, privileges: { standard: true, secure: true } }]);
}

export function servePageScheme(pageFolder: string): void {
  protocol.handle(SCHEME, async ({ url }) => {
    const { body, ...init } = isPageUrl(url)
      ? await servePage(pageFolder, new URL(url).pathname)
      : refusal(404, 'Not found');
    return new Response(body, init);
  });
}

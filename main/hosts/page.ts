import { readFile } from 'node:fs/promises';
import path from 'node:path';

export interface PageResponse {
  status: number;
  headers: Record<string, string>;
  body: Uint8Array<ArrayBuffer> | string;
}

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.ico': 'image/x-icon',
  '.woff2': 'font/woff2',
};

// No segment starts with a dot and nothing is percent-decoded, so no path can leave the folder.
const ASSET_PATH = /^(\/[\w-][\w.-]*)+$/;

function headersFor(contentType: string, connectSource: string): Record<string, string> {
  return {
    'Content-Type': contentType,
    'Content-Security-Policy': [
      "default-src 'none'",
      "script-src 'self'",
      // xterm.js and reka-ui write style elements and attributes.
      "style-src 'self' 'unsafe-inline'",
      "img-src 'self' data:",
      "font-src 'self' data:",
      `connect-src ${connectSource}`,
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
    ].join('; '),
    'X-Content-Type-Options': 'nosniff',
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'Referrer-Policy': 'no-referrer',
    'Cache-Control': 'no-cache',
  };
}

export function refusal(status: number, reason: string): PageResponse {
  return { status, headers: headersFor('text/plain; charset=utf-8', "'none'"), body: `${reason}\n` };
}

/** One file of the built page, under the policy that both hosts share. `connectSource` is where it may open sockets. */
export async function servePage(folder: string, urlPath: string, connectSource = "'none'"): Promise<PageResponse> {
  const file = urlPath === '/' ? '/index.html' : urlPath;
  const contentType = CONTENT_TYPES[path.extname(file)];
  const body = contentType && ASSET_PATH.test(file) && (await readFile(path.join(folder, file)).catch(() => null));
  return body ? { status: 200, headers: headersFor(contentType, connectSource), body } : refusal(404, 'Not found');
}

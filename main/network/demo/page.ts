import type { NetworkLink } from '../attachment.ts';

export const DOWNLOAD_PATH = '/download';

const number = (value: number): string => value.toLocaleString('en');

/** Small enough to arrive in a few seconds at 2,400 bit/s. Everything put into it is ours, or a number. */
export function demoPage({ localAddress, remoteAddress, speed }: NetworkLink, downloadBytes: number): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>You are online · Offhook</title>
<link rel="icon" href="data:,">
<style>
:root{color-scheme:light dark}
body{font:17px/1.55 system-ui,sans-serif;max-width:34em;margin:12vh auto;padding:0 1.5em}
h1{font-size:2.2em;margin:.2em 0}
samp{color:light-dark(#0a6b3d,#6fdca0)}
dl{display:grid;grid-template-columns:auto 1fr;gap:.3em 2em;padding:1em 0;border-block:1px solid #8886}
dd{margin:0;font-weight:600}
</style>
<main>
<samp>CONNECT ${speed}</samp>
<h1>You are online</h1>
<p>This page came through your call. Offhook dialled, logged in, was given an address, looked up this site’s name and
fetched it, just as it does over a telephone line.</p>
<dl>
<dt>Your address<dd>${remoteAddress ?? 'Unknown'}
<dt>This server<dd>${localAddress}
<dt>Line speed<dd>${number(speed)} bit/s
</dl>
<p><a href="${DOWNLOAD_PATH}">Download ${number(downloadBytes / 1000)} kB</a> and watch the throughput chart in Offhook.</p>
</main>
`;
}

// Opening and searching with 10,000 entries and 100,000 calls, beside a tenth as many, in the built app.
import type { Page } from 'playwright-core';
import { launchBrowser, openApp } from '../support/browser.ts';
import { fillPhonebook, siteName } from '../support/large-phonebook.ts';

const ROUNDS = 9;
const TARGET = 2;

interface Step {
  name: string;
  /** One of these two is done, and timed until `rows` has a first match that holds `shows`. */
  screen?: string;
  search?: string;
  rows: string;
  shows: string;
}

const ENTRIES = '[role=option]';
const CALLS = 'tbody tr';
const searches = (what: string, rows: string, nothing: string): Step[] => [
  { name: `search ${what} for one site`, search: siteName(777), rows, shows: siteName(777) },
  { name: `search ${what} for a fifth of them`, search: 'meter', rows, shows: 'Meter' },
  { name: `search ${what} for what is not there`, search: 'zeppelin', rows: 'main', shows: nothing },
  { name: `search ${what} for two letters`, search: 'li', rows, shows: 'Lift' },
  { name: `search ${what} for two letters that are not there`, search: 'zq', rows: 'main', shows: nothing },
];
const STEPS: Step[] = [
  { name: 'open the history', screen: 'history', rows: CALLS, shows: '' },
  ...searches('calls', CALLS, 'No call matches'),
  { name: 'open the phonebook', screen: 'phonebook', rows: ENTRIES, shows: '' },
  ...searches('entries', ENTRIES, 'No entry matches'),
];

/** Runs in the page. */
function timeStep({ screen, search, rows, shows }: Step) {
  return new Promise<number>((resolve) => {
    const start = performance.now();
    new MutationObserver((_, observer) => {
      if (!document.querySelector(rows)?.textContent.includes(shows)) return;
      observer.disconnect();
      document.body.getBoundingClientRect();
      resolve(performance.now() - start);
    }).observe(document.body, { childList: true, subtree: true, characterData: true });
    if (screen) location.hash = `#/${screen}`;
    else Object.assign(document.querySelector('[type=search]')!, { value: search }).dispatchEvent(new Event('input'));
  });
}

async function timeRound(app: { page: Page; host: { stop(): Promise<void> }; restart(): Promise<void> }) {
  await app.host.stop();
  const start = performance.now();
  await app.restart();
  await app.page.evaluate(() => (location.hash = '#/phonebook'));
  await app.page.locator(ENTRIES).first().waitFor();
  const times = [performance.now() - start];
  for (const step of STEPS) times.push(await app.page.evaluate(timeStep, step));
  return times;
}

const browser = await launchBrowser();
const small = await openApp(browser, { prepare: (home) => fillPhonebook(home, 1000, 10_000) });
const large = await openApp(browser, { prepare: (home) => fillPhonebook(home, 10_000, 100_000) });
try {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push([await timeRound(small), await timeRound(large)]);
  for (const [step, name] of ['start the app', ...STEPS.map(({ name }) => name)].entries()) {
    // The best round is the one that other programs disturbed least.
    const [few, many] = [0, 1].map((size) => Math.min(...rounds.map((times) => times[size][step])));
    const figures = `${many.toFixed(0)} ms beside ${few.toFixed(0)} ms`;
    console.log(`${name}: ${(many / few).toFixed(2)} times as long (${figures}); target ${TARGET}`);
    if (many / few > TARGET) process.exitCode = 1;
  }
} finally {
  await Promise.all([small.close(), large.close()]);
  await browser.close();
}

// Opening and searching with 10,000 entries and 100,000 calls, beside a tenth as many, in the built app.
import { launchBrowser, openApp } from '../support/browser.ts';
import { fillPhonebook, siteName } from '../support/large-phonebook.ts';
import { report } from './measure.ts';

const STARTS = 6;
const ROUNDS = 20;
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

type App = Awaited<ReturnType<typeof openApp>>;

async function timeStart(app: App) {
  await app.host.stop();
  const start = performance.now();
  await app.restart();
  await app.page.evaluate(() => (location.hash = '#/phonebook'));
  await app.page.locator(ENTRIES).first().waitFor();
  return performance.now() - start;
}

// A browser for each size, so that neither page is a background one.
const browsers = [await launchBrowser(), await launchBrowser()];
const apps = [
  await openApp(browsers[0], { prepare: (home) => fillPhonebook(home, 1000, 10_000) }),
  await openApp(browsers[1], { prepare: (home) => fillPhonebook(home, 10_000, 100_000) }),
];
const best = new Map<string, number[]>();

/** The sizes take turns to go first. The best time is the one that other programs disturbed least. */
async function compare(name: string, round: number, time: (app: App) => Promise<number>) {
  const times = best.get(name) ?? [Infinity, Infinity];
  for (const size of round % 2 ? [1, 0] : [0, 1]) times[size] = Math.min(times[size], await time(apps[size]));
  best.set(name, times);
}

try {
  for (let round = 0; round < STARTS; round++) await compare('start the app', round, timeStart);
  for (let round = 0; round < ROUNDS; round++) {
    for (const step of STEPS) await compare(step.name, round, ({ page }) => page.evaluate(timeStep, step));
  }
} finally {
  await Promise.all(apps.map((app) => app.close()));
  await Promise.all(browsers.map((browser) => browser.close()));
}

for (const [name, [few, many]] of best) {
  const figures = `${many.toFixed(0)} ms beside ${few.toFixed(0)} ms`;
  report(`${name}, ${figures}`, many / few, { atMost: TARGET });
}

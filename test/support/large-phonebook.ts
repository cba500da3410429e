import { CallStore } from '../../main/store/call-store.ts';
import { Database } from '../../main/store/database.ts';
import { EntryStore } from '../../main/store/entry-store.ts';
import { entrySettingsSchema } from '../../shared/entry.ts';
import { failure } from '../../shared/ras-errors.ts';

const KINDS = ['Pump', 'Meter', 'Router', 'Lift', 'Alarm'];
const REGIONS = ['North', 'South', 'East', 'West'];
const SPEEDS = [33_600, 31_200, 33_600, 28_800, 33_600, 26_400, 31_200];
const TWO_YEARS_MS = 2 * 365 * 86_400_000;

export const siteName = (index: number) => `${KINDS[index % KINDS.length]} ${String(index).padStart(5, '0')}`;

/** Fills a new data folder with sites, and with calls to them over two years. Every seventh call finds the line busy. */
export function fillPhonebook(home: string, entryCount: number, callCount: number) {
  const database = new Database(home);
  const [entries, calls] = [new EntryStore(database), new CallStore(database)];
  database.migrate(() => {
    const sites = Array.from({ length: entryCount }, (_, index) =>
      entries.save(
        entrySettingsSchema.parse({
          name: siteName(index),
          numbers: [`555-${String(index).padStart(5, '0')}`],
          group: REGIONS[index % REGIONS.length],
          favourite: index % 50 === 0,
        }),
      ),
    );
    for (let index = 0; index < callCount; index++) {
      const site = sites[index % entryCount]!;
      const startedAt = Math.round(Date.now() - TWO_YEARS_MS * (1 - index / callCount));
      const up = index % 7 !== 0;
      calls.add({
        ...failure(up ? 'USER_DISCONNECTION' : 'LINE_BUSY'),
        entryId: site.id,
        name: site.name,
        number: site.numbers[0]!,
        direction: 'outgoing',
        device: 'Modem',
        user: '',
        startedAt,
        connectedAt: up ? startedAt + 20_000 : null,
        endedAt: startedAt + 200_000,
        reached: up ? 'connected' : 'dialing',
        speed: up ? SPEEDS[index % SPEEDS.length]! : null,
        bytesSent: up ? 4200 : 0,
        bytesReceived: up ? 96_000 : 0,
        framesSent: 0,
        framesReceived: 0,
        errors: 0,
        cost: up ? 0.12 : 0,
        link: null,
        explanation: null,
        modemReport: null,
        lineTest: null,
      });
    }
  });
  database.close();
}

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { OID } from '../../main/ndis/contract/oids.ts';
import { NDIS_STATUS } from '../../main/ndis/contract/status.ts';
import * as tapiConstants from '../../main/ndis/contract/tapi-constants.ts';
import {
  COMPTYPE,
  FRAMING,
  NdisWanHeader,
  NdisWanMedium,
  NdisWanQuality,
  WAN_ERROR,
} from '../../main/ndis/contract/wan-constants.ts';
import { RAS_ERRORS } from '../../shared/ras-errors.ts';
import { describeWith, file } from '../support/requirements.ts';

const FOLDER = '/usr/share/mingw-w64/include';
const HEADERS = [
  'ntddndis.h',
  'ddk/ndistapi.h',
  'ddk/ndiswan.h',
  'ddk/ndis.h',
  'ntstatus.h',
  'tapi.h',
  'raserror.h',
  'mprerror.h',
  'winerror.h',
];

/** Every #define and enum member, as text. Where headers repeat a name, the first counts. */
function readDefinitions() {
  const source = HEADERS.map((name) => readFileSync(`${FOLDER}/${name}`, 'latin1')).join('\n');
  const text = source.replace(/\/\*.*?\*\//gs, '').replace(/\\\r?\n/g, '');
  const defines = [...text.matchAll(/^#\s*define[ \t]+(\w+)[ \t]+(.+)$/gm)].map(([, name, value]) => [name, value]);
  const members = [...text.matchAll(/enum _NDIS_WAN_\w+\s*\{([^}]*)\}/g)].flatMap(([, list]) =>
    list.split(',').map((name, index) => [name.trim(), String(index)]),
  );
  return new Map([...defines, ...members].reverse());
}

/** The values are numbers, other names and sums, inside casts. */
function evaluate(definitions, name: string): number {
  const terms = definitions
    .get(name)
    ?.replace(/\((NDIS_STATUS|NTSTATUS|ULONG)\)|__MSABI_LONG|[()\s]/g, '')
    .split('+');
  const valueOf = (term) => (/^\d/.test(term) ? Number(term.replace(/L$/, '')) : evaluate(definitions, term));
  return terms?.reduce((sum, term) => sum + valueOf(term), 0);
}

const prefixed = (prefix: string, family) => Object.entries(family).map(([name, value]) => [prefix + name, value]);
const { ALL_LINE_STATES, ALL_ADDRESS_STATES, ...tapiFamilies } = tapiConstants;

describeWith([file(`${FOLDER}/ddk/ndistapi.h`, 'mingw-w64-common')], 'constants beside the mingw-w64 headers', () => {
  const definitions = readDefinitions();
  const namesStarting = (prefix: string) => [...definitions.keys()].filter((name) => name.startsWith(prefix));

  test.each([
    ['OIDs', prefixed('OID_', OID)],
    ['statuses', prefixed('NDIS_STATUS_', NDIS_STATUS)],
    ['TAPI flags', Object.entries(tapiFamilies).flatMap(([name, family]) => prefixed(`${name}_`, family))],
    ['WAN flags', [...prefixed('', FRAMING), ...prefixed('WAN_ERROR_', WAN_ERROR), ...prefixed('COMPTYPE_', COMPTYPE)]],
    [
      'WAN enums',
      [
        ...prefixed('NdisWan', NdisWanQuality),
        ...prefixed('NdisWanMedium', NdisWanMedium),
        ...prefixed('NdisWanHeader', NdisWanHeader),
      ],
    ],
    ['RAS errors', prefixed('ERROR_', RAS_ERRORS).map(([name, [code]]) => [name, code])],
  ])('%s', (_, ours) => {
    expect(ours.length).toBeGreaterThan(5);
    expect(ours).toEqual(ours.map(([name]) => [name, evaluate(definitions, name)]));
  });

  test('every TAPI OID is there, but for the two on digits, which have no request structure', () => {
    const missing = namesStarting('OID_TAPI_').filter((name) => !(name.slice(4) in OID));
    expect(missing.sort()).toEqual(['OID_TAPI_GATHER_DIGITS', 'OID_TAPI_MONITOR_DIGITS']);
  });

  test('the masks of SET_STATUS_MESSAGES hold every bit that is defined', () => {
    const all = (prefix) => namesStarting(prefix).reduce((bits, name) => bits | evaluate(definitions, name), 0);
    expect([ALL_LINE_STATES, ALL_ADDRESS_STATES]).toEqual([all('LINEDEVSTATE_'), all('LINEADDRESSSTATE_')]);
  });
});

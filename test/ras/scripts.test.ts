import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Emitter } from '../../main/common/emitter.ts';
import { parseScript } from '../../main/ras/script/parse-script.ts';
import { Dialogue } from '../../main/ras/text/dialogue.ts';
import type { DataFormat } from '../../shared/entry.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { SimulatedClock } from '../support/simulated-clock.ts';

/** The far end says `greeting`, then answers each thing sent by the table, a character at a time. */
function start(format: 'chat' | 'scp', text: string, greeting = '', replies: Record<string, string> = {}) {
  const clock = new SimulatedClock();
  const sent: string[] = [];
  const say = (words = '') => clock.after(10, () => [...words].forEach((character) => line.emit('text', character)));
  const line = Object.assign(new Emitter<{ text: [string] }>(), {
    dataFormat: '8N1' as DataFormat,
    write: async (words: string) => void (words && sent.push(words) && say(replies[words])),
    sendBreak: async () => void sent.push('<break>'),
  });
  const cancel = new AbortController();
  const dialogue = new Dialogue(line, clock, cancel.signal);
  say(greeting);
  const running = parseScript({ format, text })({ dialogue, user: 'ann', password: 'p^Mw\\d', note() {} });
  running.catch(() => {});
  return { clock, sent, line, cancel, finish: () => clock.run(running, 4_000_000) };
}

const failing = (code: number, words: string) => ({ failure: { code, message: expect.stringContaining(words) } });

describe('chat', () => {
  test('logs in, and sends the password exactly as it is', async () => {
    const script = `# the depot\nABORT 'NO WAY' TIMEOUT 5\nogin: $USERID\n"ssword:" \\q$PASSWORD\n'> ' ppp\\c`;
    const { finish, sent } = start('chat', script, 'Login: ', { 'ann\r': 'Password: ', 'p^Mw\\d\r': 'box> ' });
    await finish();
    expect(sent).toEqual(['ann\r', 'p^Mw\\d\r', 'ppp']);
  });

  test('a sub-expect sends after the time-out and waits again', async () => {
    const { finish, sent, clock } = start('chat', 'TIMEOUT 3 ogin:--ogin: x', '', { '\r': 'login:' });
    await finish();
    expect([sent, clock.now()]).toEqual([['\r', 'x\r'], 3010]);
  });

  test('escapes, pauses and breaks', async () => {
    const { finish, sent, clock } = start('chat', `'' a\\sb\\101^C\\d\\\\c '' BREAK '' EOT`);
    await finish();
    expect([sent, clock.now()]).toEqual([['a bA\x03', '\\c\r', '<break>', '\x04'], 1000]);
  });

  test('a time-out names the line and what was last said, without the password', async () => {
    const { finish } = start('chat', `'' $PASSWORD\nwelcome`, '', { 'p^Mw\\d\r': 'p^Mw\\d?\x1b' });
    await expect(finish()).rejects.toMatchObject({
      failure: {
        code: 638,
        message: 'Script line 2: “welcome” did not come within 45 s.',
        hint: expect.stringContaining('“***?\\x1b”'),
      },
    });
  });

  test('an abort string ends it until it is cleared', async () => {
    await expect(start('chat', 'ABORT denied\nok', 'denied ok').finish()).rejects.toMatchObject(failing(652, 'line 2'));
    await expect(start('chat', 'ABORT denied CLR_ABORT denied ok', 'denied ok').finish()).resolves.toMatchObject({
      halted: false,
    });
  });

  test.each([
    ["ok\n'open", 'line 2: a quote'],
    ['\n\nTIMEOUT soon', 'line 3: TIMEOUT'],
    ['ABORT', 'line 1: ABORT needs'],
    ["'' ATD\\T", 'line 1: the script runs after dialling'],
  ])('%j is refused', (text, words) => {
    expect(() => parseScript({ format: 'chat', text })).toThrow(words);
  });
});

describe('Windows scripts', () => {
  const main = (body: string) => `proc main\n${body}\nendproc`;

  test('loop until a prompt comes, branch on it, and take the second address', async () => {
    const script = main(`integer tries = 0 ; a comment
      string suffix = "^M"
      WHILE tries < 5 and TRUE do
        tries = tries + 1
        if tries == 2 * (2 - 1) then transmit "<cr>" endif
        waitfor "Host:" then wrong,
                "LOGIN:" then login until 2
      endwhile
      wrong: halt
      login:
      transmit $USERID + suffix
      waitfor "word", matchcase
      transmit $PASSWORD, raw
      set ipaddr getip 2`);
    const replies = {
      '\r': 'login:',
      'ann\r': 'WORD word',
      'p^Mw\\d': 'v1.2.3.400 gateway 10.0.0.1, you are 10.0.0.25.\r\n',
    };
    const { finish, sent } = start('scp', script, '', replies);
    expect(await finish()).toEqual({ halted: false, localAddress: '10.0.0.25' });
    expect(sent).toEqual(['\r', 'ann\r', 'p^Mw\\d']);
  });

  test('a timed wait sets $FAILURE and goes on, and halt stops', async () => {
    const { finish, sent } = start(
      'scp',
      main('waitfor "x" until 1\nif $FAILURE and !$SUCCESS then halt endif\ntransmit "no"'),
    );
    expect([(await finish()).halted, sent]).toEqual([true, []]);
  });

  test('port settings change the data format', async () => {
    const { finish, line } = start('scp', main('set port databits 7\nset port parity even\nset screen keyboard off'));
    await finish();
    expect(line.dataFormat).toBe('7E1');
  });

  test.each([
    ['waitfor "never"', failing(638, 'line 2')],
    ['again:\ngoto again', failing(752, 'loops')],
    ['while TRUE do delay 60 endwhile', failing(752, 'loops')],
    ['delay 1 / 0', failing(752, 'division')],
    ['string s = "ab"\nwhile TRUE do s = s + s endwhile', failing(752, 'line 3: the string is too long')],
  ])('%j ends by itself', async (body, expected) => {
    await expect(start('scp', main(body)).finish()).rejects.toMatchObject(expected);
  });

  test.each([
    ['goto nowhere', 'line 2: there is no label'],
    ['\ntransmit 5', 'line 3: expected a value of type string'],
    ['transmit "a" + 1', 'cannot join'],
    ['if TRUE then', '“endif” is missing'],
    ['x = 1', 'line 2: expected a statement'],
    ['transmit "open', 'line 2: a quote'],
    [`delay ${'('.repeat(5000)}`, 'too long'],
  ])('mistake %#', (body, words) => {
    expect(() => parseScript({ format: 'scp', text: main(body) })).toThrow(words);
  });
});

test('cancelling ends a wait at once and leaves no timer', async () => {
  const { finish, cancel, clock } = start('chat', 'never');
  await clock.advance(100);
  cancel.abort(new Error('cancelled'));
  await expect(finish()).rejects.toThrow('cancelled');
  expect([clock.now(), clock.pendingTimers]).toEqual([100, 0]);
});

test('any text either parses or is refused by line', async () => {
  const words =
    'proc main endproc if then endif while do waitfor until goto x x: integer = + ( ) , "a" " 1 getip set port ABORT TIMEOUT \\ - \n'.split(
      ' ',
    );
  const text = fc.array(fc.oneof(fc.constantFrom(...words), fc.string({ maxLength: 3 })), { maxLength: 25 });
  const property = fc.property(fc.constantFrom('chat', 'scp'), text, (format, parts) => {
    try {
      parseScript({ format, text: `proc main ${parts.join(' ')}` });
      return true;
    } catch (error) {
      return error instanceof RasError && /^Script line \d+:/.test(error.message);
    }
  });
  await fc.assert(property, { seed: 752, numRuns: 2000 });
});

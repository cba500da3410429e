import path from 'node:path';
import { expect, test } from 'vitest';
import { eventually, offhookCommand, startProgram } from '../support/command.ts';
import { temporaryFolder } from '../support/service.ts';
import { describeWith, program } from '../support/requirements.ts';

const needs = [
  program('dbus-daemon', 'dbus'),
  program('dbus-send', 'dbus'),
  program('gnome-keyring-daemon', 'gnome-keyring'),
];

/** GNOME Keyring, unlocked, on a bus of its own. */
async function startSecretService() {
  const home = temporaryFolder();
  const DBUS_SESSION_BUS_ADDRESS = `unix:path=${path.join(home, 'bus')}`;
  const env = { PATH: process.env.PATH, HOME: home, XDG_RUNTIME_DIR: home, DBUS_SESSION_BUS_ADDRESS };
  await startProgram(
    ['dbus-daemon', '--session', '--print-address', `--address=${DBUS_SESSION_BUS_ADDRESS}`],
    env,
  ).shows('guid');
  startProgram(['gnome-keyring-daemon', '--foreground', '--unlock', '--components=secrets'], env).child.stdin.end(
    'unlock',
  );
  const ask = async (...words: string[]) =>
    (await startProgram(['dbus-send', '--print-reply', ...words], env).ended).stdout;
  await eventually(async () =>
    expect(await ask('--dest=org.freedesktop.DBus', '/', 'org.freedesktop.DBus.ListNames')).toContain('secrets'),
  );
  const search = [
    '/org/freedesktop/secrets',
    'org.freedesktop.Secret.Service.SearchItems',
    'dict:string:string:service,Offhook',
  ];
  const countItems = async () =>
    (await ask('--dest=org.freedesktop.secrets', ...search)).split('object path').length - 1;
  return { env: { DBUS_SESSION_BUS_ADDRESS }, countItems };
}

describeWith(needs, 'with a real Secret Service', () => {
  test('a saved password is used by the next process, and goes with its entry', async () => {
    const { env, countItems } = await startSecretService();
    const offhook = offhookCommand({ env });
    async function save(password: string) {
      const editing = offhook.start('entries', 'edit', 'Demo', '--password-stdin', '--json');
      editing.child.stdin.end(`${password}\n`);
      expect(JSON.parse((await editing.ended).stdout)).toMatchObject({ passwordSaved: true });
    }

    await save('wröng');
    expect(await offhook.start('dial', 'Demo', '--json').event('failed')).toMatchObject({ code: 691 });
    await save('demo');
    expect(await offhook.start('dial', 'Demo', '--json').event('connected')).toMatchObject({
      localAddress: '192.0.2.2',
    });
    expect(await countItems()).toBe(1);
    await offhook.run('entries', 'delete', 'Demo');
    expect(await countItems()).toBe(0);
  });
});

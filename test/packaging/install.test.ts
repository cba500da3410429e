import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { offhookCommand } from '../support/command.ts';
import { describeWith, program } from '../support/requirements.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { CHECKOUT, copySources, runIn, USER_ENV } from './checkout.ts';

const INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];

async function expectWorking(command: string) {
  const offhook = offhookCommand({ command: [command], env: { PATH: USER_ENV.PATH } });
  const call = offhook.start('dial', 'Demo', '--json');
  expect(await call.event('connected')).toMatchObject({ proxy: expect.stringMatching(/^127\.0\.0\.1:/) });
  call.child.kill('SIGINT');
  expect((await call.ended).status).toBe(0);

  const app = offhook.start('--json');
  const { url } = await app.event('serving');
  const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text())!;
  expect((await fetch(new URL(script, url))).status).toBe(200);
  // This needs the serial library to load.
  expect((await offhook.run('diagnose', '--port', '/dev/no-such-modem')).stdout).toContain('615');
}

describeWith([program('git'), program('npm')], 'installed outside the checkout', () => {
  test('in a project, from `npm pack`, with no install script allowed', { timeout: 600_000 }, async () => {
    const folder = temporaryFolder();
    const sources = await copySources(path.join(folder, 'sources'));
    symlinkSync(path.join(CHECKOUT, 'node_modules'), path.join(sources, 'node_modules'));
    const [{ filename }] = JSON.parse(await runIn(sources, ['npm', 'pack', '--json']));
    await runIn(folder, [...INSTALL, '--ignore-scripts', '--prefix', folder, path.join(sources, filename)]);
    await expectWorking(path.join(folder, 'node_modules/.bin/offhook'));
  });

  test('globally, from a git URL', { timeout: 600_000 }, async () => {
    const folder = temporaryFolder();
    const sources = await copySources(path.join(folder, 'sources'));
    const commit = 'git -c user.name=test -c user.email=test@offhook.invalid -c commit.gpgsign=false commit -qm test';
    await runIn(sources, ['sh', '-c', `git init -q && git add -A && ${commit}`]);
    await runIn(folder, [...INSTALL, '--global', '--prefix', folder, `git+${pathToFileURL(sources)}`]);
    await expectWorking(path.join(folder, 'bin/offhook'));
  });
});

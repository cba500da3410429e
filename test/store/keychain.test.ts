import { expect, test } from 'vitest';
import { offhookCommand } from '../support/command.ts';
import { describeWith } from '../support/requirements.ts';
import { SECRET_SERVICE_NEEDS, startSecretService } from '../support/secret-service.ts';

describeWith(SECRET_SERVICE_NEEDS, 'with a real Secret Service', () => {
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

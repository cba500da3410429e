// Builds dist/ for `npm pack` and for an install from git. Runs on the system's Node, perhaps with nothing installed.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import path from 'node:path';

const node = `node_modules/node/bin/node${process.platform === 'win32' ? '.exe' : ''}`;
// The outer command's options, such as --global, are handed down in the environment and must not apply here.
const env = { ...process.env, npm_config_global: 'false', npm_config_location: 'project', npm_config_dry_run: 'false' };

function run(program, script) {
  // Standard output belongs to the outer command, as in `npm pack --json`.
  const { status, error } = spawnSync(program, [script], { env, stdio: ['ignore', 2, 2] });
  if (error) console.error(`${program} cannot be run. Its package's install script must be allowed.`);
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * Given `npm install --global GIT-URL`, npm also prepares its temporary clone "globally". That leaves a link to the
 * clone where the package is about to be unpacked, and the package would vanish with the clone.
 */
function removeLinkToClone() {
  const { npm_config_global_prefix: prefix = '', npm_package_name: name = '' } = process.env;
  const installed = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  const isClone = path.basename(process.cwd()).startsWith('git-clone');
  if (!isClone || !existsSync(installed) || realpathSync(installed) !== process.cwd()) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

// For a git URL npm runs this twice: with this variable while it installs in the clone, and without before it packs.
// Nor is there anything to build for setup.mjs's `npm ci`, whose callers build for themselves.
if (!process.env._PACOTE_NO_PREPARE_ && process.env.npm_command !== 'ci') {
  removeLinkToClone();
  if (!existsSync('node_modules/esbuild')) run(process.execPath, '.ci/setup.mjs');
  run(node, '.ci/build.ts');
}

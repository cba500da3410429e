// Builds dist/ for `npm pack` and for an install from git. Runs on the system's Node, perhaps with nothing installed.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const node = `node_modules/node/bin/node${process.platform === 'win32' ? '.exe' : ''}`;
// The outer command's options, such as --global, are handed down in the environment and must not apply here.
const env = { ...process.env, npm_config_global: 'false', npm_config_location: 'project', npm_config_dry_run: 'false' };

function run(program, script) {
  // Standard output belongs to the outer command, as in `npm pack --json`.
  const { status, error } = spawnSync(program, [script], { env, stdio: ['ignore', 2, 2] });
  if (error) console.error(`${program} cannot be run. Its package's install script must be allowed.`);
  if (status !== 0) process.exit(status ?? 1);
}

// For a git URL npm runs this twice: with the variable while it installs in its clone, and without before it packs.
// Nor is there anything to build for the `npm ci` of setup.mjs, whose callers build for themselves.
if (!process.env._PACOTE_NO_PREPARE_ && process.env.npm_command !== 'ci') {
  if (!existsSync('node_modules/esbuild')) run(process.execPath, '.ci/setup.mjs');
  run(node, '.ci/build.ts');
}

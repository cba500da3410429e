import { createRequire } from 'node:module';

/** The Node 24 that npm installs with Offhook, as one of its optional dependencies. Throws if it is not there. */
export function ownNode(): string {
  const { platform, arch } = process;
  const family = platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node';
  const binary = platform === 'win32' ? `node-win-${arch}/bin/node.exe` : `${family}-${platform}-${arch}/bin/node`;
  return createRequire(import.meta.url).resolve(binary);
}

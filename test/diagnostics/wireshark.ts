import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { program } from '../support/requirements.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

export const WIRESHARK = ['tshark', 'text2pcap', 'editcap'].map((name) => program(name, 'tshark'));

/** Runs a tool on `input`, which stands where IN does. Gives what it wrote to OUT, or else what it printed. */
export async function run(command: string, input: Buffer | string) {
  const folder = temporaryFolder();
  const [name, ...words] = command.split(' ');
  writeFileSync(path.join(folder, 'IN'), input);
  const { stdout } = await promisify(execFile)(name!, words, { cwd: folder, encoding: 'buffer', maxBuffer: 1e8 });
  return words.includes('OUT') ? readFileSync(path.join(folder, 'OUT')) : stdout;
}

const FIELDS = {
  time: 'frame.time_epoch',
  direction: 'frame.p2p_dir',
  flag: 'frame.packet_flags_direction',
  protocols: 'frame.protocols',
  malformed: '_ws.malformed',
  severity: '_ws.expert.severity',
  info: '_ws.col.Info',
};
const ERROR_SEVERITY = '8388608';

export async function dissect(capture: Buffer) {
  const options = Object.values(FIELDS).map((field) => `-e ${field}`);
  const lines = (await run(`tshark -n -r IN -T fields ${options.join(' ')}`, capture))
    .toString()
    .split('\n')
    .slice(0, -1);
  return lines.map((line) => {
    const [time, direction, flag, protocols, malformed, severity, info] = line.split('\t');
    return {
      time: Number(time) * 1000,
      direction: ['sent', 'received'][Number(direction)],
      flag: [null, 'received', 'sent'][Number(flag)],
      protocols: protocols!.split(':'),
      isMalformed: malformed !== '' || severity!.includes(ERROR_SEVERITY),
      info: info!,
    };
  });
}

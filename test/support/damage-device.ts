import Sqlite from 'better-sqlite3';
import path from 'node:path';

/** Cuts the checksum off the stored settings of every device with that name. */
export function damageDevice(dataFolder: string, name: string) {
  const database = new Sqlite(path.join(dataFolder, 'offhook.db'));
  database
    .prepare('UPDATE devices SET config = substr(config, 1, length(config) - 4) WHERE instr(config, ?)')
    .run(Buffer.from(JSON.stringify(name)));
  database.close();
}

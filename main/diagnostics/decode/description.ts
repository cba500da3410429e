export interface Description {
  summary: string;
  detail: string[];
  problem?: boolean;
}

const ROW_BYTES = 16;

export function hexDump(bytes: Buffer): string[] {
  const rows: string[] = [];
  for (let at = 0; at < bytes.length; at += ROW_BYTES) {
    const row = bytes.subarray(at, at + ROW_BYTES);
    const digits = row.toString('hex').replace(/../g, '$& ');
    const text = row.toString('latin1').replace(/[^ -~]/g, '.');
    rows.push(`${at.toString(16).padStart(4, '0')}  ${digits.padEnd(3 * ROW_BYTES)} ${text}`);
  }
  return rows;
}

// prettier-ignore
export const FACTORY_SETTINGS: Record<string, number> = {
  E: 1, V: 1, Q: 0, X: 4, M: 1, L: 2, W: 0, '&C': 1, '&D': 2, '&K': 3, '+VCID': 0,
  S0: 0, S2: 43, S6: 2, S7: 50, S8: 2, S10: 14, S11: 95, S12: 50,
};

// prettier-ignore
export const NUMERIC_RESULTS: Record<string, number> = {
  OK: 0, CONNECT: 1, RING: 2, 'NO CARRIER': 3, ERROR: 4, 'NO DIALTONE': 6, BUSY: 7, 'NO ANSWER': 8,
};

const COMMAND = /^(?:D(?<dial>[^;]*;?)|(?<name>S\d+|\+[A-Z]+|&?[A-Z])(?:(?<query>\?)|=?(?<value>\d*));?)/;

/** Carries out a command line on the settings, as V.250 has it: the first bad command ends the line with ERROR. */
export function runCommandLine(line: string, settings: Record<string, number>) {
  const lines: string[] = [];
  let action: 'dial' | 'answer' | 'resume' | 'hangUp' | 'offHook' | undefined;
  let dialString = '';
  let rest = line.slice(2).toUpperCase().replaceAll(' ', '');
  while (rest) {
    const match = COMMAND.exec(rest);
    const { dial, name = '', query, value } = match?.groups ?? {};
    if (dial !== undefined) [action, dialString] = ['dial', dial];
    else if (name === 'A') action = 'answer';
    else if (name === 'O') action = 'resume';
    else if (name === 'H') action = Number(value) ? 'offHook' : 'hangUp';
    else if (name === 'I') lines.push('Scripted modem');
    else if (name === 'Z' || name === '&F') {
      Object.assign(settings, FACTORY_SETTINGS);
      if (name === 'Z') return { lines: ['OK'], action: 'hangUp' as const, dialString };
    } else if (!(name in settings)) return { lines: [...lines, 'ERROR'], action: undefined, dialString };
    else if (query) lines.push(String(settings[name]).padStart(3, '0'));
    else settings[name] = Number(value);
    rest = rest.slice(match![0].length);
  }
  return { lines: [...lines, 'OK'], action, dialString };
}

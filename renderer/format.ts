const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];
const threeDigits = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 3 });
const dateAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const timeOnly = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });

export function formatBytes(bytes: number): string {
  let unit = 0;
  while (bytes / 1000 ** unit >= 999.5 && unit < BYTE_UNITS.length - 1) unit++;
  return `${threeDigits.format(unit ? bytes / 1000 ** unit : Math.round(bytes))} ${BYTE_UNITS[unit]}`;
}

/** Modem speeds are known by their full figure, such as 33,600. */
export function formatSpeed(bitsPerSecond: number): string {
  return bitsPerSecond < 1e6
    ? `${Math.round(bitsPerSecond).toLocaleString()} bit/s`
    : `${threeDigits.format(bitsPerSecond / 1e6)} Mbit/s`;
}

export function formatDuration(milliseconds: number): string {
  const total = Math.max(0, Math.floor(milliseconds / 1000));
  const [hours, minutes, seconds] = [Math.floor(total / 3600), Math.floor(total / 60) % 60, total % 60];
  const pad = (part: number): string => String(part).padStart(2, '0');
  return hours ? `${hours}:${pad(minutes)}:${pad(seconds)}` : `${minutes}:${pad(seconds)}`;
}

export function formatMoment(time: number): string {
  const today = new Date(time).toDateString() === new Date().toDateString();
  return today ? `Today, ${timeOnly.format(time)}` : dateAndTime.format(time);
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString()} ${count === 1 ? one : many}`;
}

/** The parts that apply, on one line. */
export function joined(...parts: (string | false | null | undefined | 0)[]): string {
  return parts.filter(Boolean).join(' · ');
}

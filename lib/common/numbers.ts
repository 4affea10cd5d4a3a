/** Numbers for people. `Intl` is left out: loading its locale data takes longer than printing most tables. */

/** Every digit of a number, with thousands separators. */
export function grouped(value: number | string): string {
  return String(value).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** How far the wider bound lies from an estimate, as a whole number; empty when the count is exact. */
export function marginText({ estimate, lower, upper }: Record<'estimate' | 'lower' | 'upper', number>): string {
  const margin = Math.round(Math.max(upper - estimate, estimate - lower));
  return margin > 0 ? `± ${grouped(margin)}` : '';
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : nouns}`;
}

const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];

export function describeBytes(bytes: number): string {
  let [size, unit] = [bytes, 0];
  for (; size >= 999.5 && unit < BYTE_UNITS.length - 1; unit++) size /= 1000;
  return `${size.toFixed(unit > 0 && size < 9.95 ? 1 : 0)} ${BYTE_UNITS[unit]}`;
}

export function describeSeconds(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const MEBIBYTE = 2 ** 20;

/** Of numbers between commas. Nothing if one is not whole, or has a leading zero, as when `1,000` means a thousand. */
export function wholeNumbersIn(text: string): number[] | undefined {
  const numbers = text.split(',').map((part) => (/^\s*-?(0|[1-9]\d*)\s*$/.test(part) ? Number(part) : Number.NaN));
  return numbers.every(Number.isSafeInteger) ? numbers : undefined;
}

/**
 * Typed values from outside a Parquet page, spelled as the kernel spells those inside one, so that an id or a
 * dimension is the same wherever it was kept. Bytes are spelled as Latin-1.
 */
import { floatText, shortestSingle } from '../formats/parquet/pages/floats.js';

export const DAY_SECONDS = 86_400;
const TICKS_PER_SECOND = Array.from({ length: 10 }, (_, scale) => 10 ** scale);

export function dateText(day: number): string {
  const date = new Date(day * DAY_SECONDS * 1000);
  if (Number.isNaN(date.getTime())) return String(day);
  return date
    .toISOString()
    .replace(/T.*/, '')
    .replace(/^\+?(-?)0*(?=\d{4})/, '$1');
}

/** The whole seconds in `ticks`, which have `scale` decimal places, rounded down. */
export function secondsOfTicks(ticks: number | bigint, scale: number): number {
  if (typeof ticks === 'number') return Math.floor(ticks / (TICKS_PER_SECOND[scale] as number));
  const perSecond = 10n ** BigInt(scale);
  return Number(ticks / perSecond) - (ticks % perSecond < 0n ? 1 : 0);
}

export function timeText(ticks: number | bigint, scale: number): string {
  const seconds = secondsOfTicks(ticks, scale);
  const fraction = String(BigInt(ticks) - BigInt(seconds) * 10n ** BigInt(scale)).padStart(scale, '0');
  const clock = new Date((seconds % DAY_SECONDS) * 1000).toISOString().slice(11, 19);
  return `${clock}.${fraction}`.replace(/\.?0*$/, '');
}

export function timestampText(ticks: number | bigint, scale: number, isInstant: boolean): string {
  const day = Math.floor(secondsOfTicks(ticks, scale) / DAY_SECONDS);
  return `${dateText(day)} ${timeText(ticks, scale)}${isInstant ? '+00' : ''}`;
}

const WRITTEN_TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d(?::?\d\d)?)?$/;
const NANOSECOND_SCALE = 9;

/** An ISO or SQL timestamp, spelled anew. Other text stays as it is. `offsetAt` places an instant that names no offset. */
export function respellTimestamp(text: string, isInstant: boolean, offsetAt?: (wallSeconds: number) => number): string {
  const [, date, clock = '00:00', fraction = '', offset] = WRITTEN_TIMESTAMP.exec(text) ?? [];
  const zone =
    !isInstant || offset === undefined
      ? 'Z'
      : offset.replace(/^([+-]\d\d):?(\d\d)?$/, (_, hours, rest = '00') => `${hours}:${rest}`);
  const milliseconds = Date.parse(`${date}T${clock}${zone}`);
  if (Number.isNaN(milliseconds)) return text;
  const shift = isInstant && offset === undefined ? (offsetAt?.(milliseconds / 1000) ?? 0) : 0;
  const ticks = BigInt(milliseconds - shift * 1000) * 1_000_000n + BigInt(fraction.padEnd(NANOSECOND_SCALE, '0'));
  return timestampText(ticks, NANOSECOND_SCALE, isInstant);
}

function pointed(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** `bytes` are big-endian two's complement. */
export function decimalText(bytes: Buffer, scale: number): string {
  return pointed(BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`)), scale);
}

/** A decimal such as `1.5` or `1E-7`, with exactly `scale` places. Other text stays as it is. */
export function respellDecimal(text: string, scale: number): string {
  const [, whole, fraction = '', exponent = '0'] = /^([+-]?\d+)(?:\.(\d*))?(?:e([+-]?\d{1,2}))?$/i.exec(text) ?? [];
  const shift = scale + Number(exponent) - fraction.length;
  return whole === undefined || shift < 0 ? text : pointed(BigInt(whole + fraction) * 10n ** BigInt(shift), scale);
}

export function uuidText(bytes: Buffer): string {
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** NaN is null. */
export function numberText(value: number, type: 'float' | 'double'): string {
  return Number.isNaN(value) ? '' : floatText(type === 'float' ? shortestSingle(Math.fround(value)) : value);
}

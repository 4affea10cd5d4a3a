const OFFSET = /GMT([+\u2212-])(\d+):(\d+)(?::(\d+))?/;

/** A zone's offset in seconds at an instant. Intl is slow to start, so it waits for the first question. */
export function offsetsOf(zone: string): (seconds: number) => number {
  let format: Intl.DateTimeFormat | undefined;
  return (seconds) => {
    format ??= new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
    const [, sign, ...parts] = OFFSET.exec(format.format(seconds * 1000)) ?? [];
    const size = parts.reduce((total, part) => total * 60 + Number(part ?? 0), 0);
    return sign === '+' ? size : -size;
  };
}

const DAY_SECONDS = 86_400;

/** The same by the zone's own clock. A time that came twice, or was skipped, has the offset from before the change. */
export function wallOffsetsOf(zone: string): (seconds: number) => number {
  const offsetAt = offsetsOf(zone);
  return (seconds) => {
    const [before, after] = [offsetAt(seconds - DAY_SECONDS), offsetAt(seconds + DAY_SECONDS)];
    return offsetAt(seconds - before) !== before && offsetAt(seconds - after) === after ? after : before;
  };
}

import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** Linux's maxRSS starts at the parent's, so its own high-water mark is read where there is one. */
export function peakBytes(): number {
  const mark = existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))?.[1] : undefined;
  return Number(mark ?? process.resourceUsage().maxRSS) * 1024;
}

import { describeBytes, describeSeconds, grouped } from '../common/numbers.js';
import type { Progress } from '../drivers/local/driver.js';
import { UNDATED_BATCH } from '../job/batches.js';

const REDRAW_MILLISECONDS = 100;
/** The rate over a shorter time is mostly start-up. */
const LEAST_SECONDS_FOR_RATE = 0.2;
const BAR_WIDTH = 16;
const CLEAR_LINE = '\r\x1b[K';

function bar(share: number): string {
  const filled = Math.round(share * BAR_WIDTH);
  return `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${Math.floor(share * 100)}%`;
}

/** `seconds` is the time that the current stage has taken so far. */
export function progressLine(progress: Progress, seconds: number): string {
  const { batch, batchIndex, batchCount, stage, level, tasksDone, taskCount, bytesDone, byteCount } = progress;
  const parts = [stage === 'reduce' ? `reduce ${level}` : stage];
  if (batch !== UNDATED_BATCH) parts.unshift(batchCount > 1 ? `${batch} (${batchIndex + 1}/${batchCount})` : batch);
  if (!taskCount) return parts.join('  ');
  const reading = stage === 'map' && byteCount > 0;
  const share = Math.min(1, reading ? bytesDone / byteCount : tasksDone / taskCount);
  parts.push(bar(share));
  if (share > 0 && seconds >= LEAST_SECONDS_FOR_RATE) {
    if (reading) parts.push(`${describeBytes(bytesDone / seconds)}/s`);
    parts.push(`${describeSeconds((seconds * (1 - share)) / share)} left`);
  }
  return [...parts, `${grouped(tasksDone)}/${grouped(taskCount)} tasks`].join('  ');
}

/** Shows one line of progress while `work` runs, if standard error is a terminal. */
export async function withProgress<Result>(
  work: (onProgress?: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return work();
  let latest: Progress | undefined;
  let stageStart = 0;
  const timer = setInterval(() => {
    const line = latest ? progressLine(latest, (performance.now() - stageStart) / 1000) : '';
    // A line that wraps cannot be cleared.
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
  }, REDRAW_MILLISECONDS);
  try {
    return await work((progress) => {
      const { batch, stage, level } = progress;
      if (batch !== latest?.batch || stage !== latest.stage || level !== latest.level) stageStart = performance.now();
      latest = { ...progress };
    });
  } finally {
    clearInterval(timer);
    stderr.write(CLEAR_LINE);
  }
}

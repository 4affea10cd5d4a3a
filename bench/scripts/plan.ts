/** Plans one batch, as the plan function would, and prints what that used. */
import type { Job } from '../../lib/job/job.js';
import { plan } from '../../lib/pipeline/plan.js';
import { createStorage } from '../../lib/storage/index.js';
import { peakBytes } from './peak.js';

export interface PlanUsage {
  seconds: number;
  peakBytes: number;
  inputBytes: number;
}

const { job, batch }: { job: Job; batch: string } = JSON.parse(process.argv[2] ?? '');
const start = performance.now();
const step = await plan({ job, storage: createStorage(), memoryBytes: 512 * 2 ** 20 }, batch);
const usage: PlanUsage = {
  seconds: (performance.now() - start) / 1000,
  peakBytes: peakBytes(),
  inputBytes: step.next === 'map' ? step.inputBytes : 0,
};
console.log(JSON.stringify(usage));

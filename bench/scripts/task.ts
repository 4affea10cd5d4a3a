/** Runs one task, as a function would, and prints what it used. */

import type { Job } from '../../lib/job/job.js';
import { map } from '../../lib/pipeline/map.js';
import { reduce } from '../../lib/pipeline/reduce.js';
import type { TaskRef, TaskStep } from '../../lib/pipeline/tasks/steps.js';
import { createStorage } from '../../lib/storage/index.js';
import { peakBytes } from './peak.js';

export interface TaskRequest {
  job: Job;
  memoryBytes: number;
  kind: TaskStep['next'];
  task: TaskRef;
}

export interface TaskUsage {
  seconds: number;
  cpuSeconds: number;
  peakBytes: number;
}

const { job, memoryBytes, kind, task }: TaskRequest = JSON.parse(process.argv[2] ?? '');
const storage = createStorage();
// A warm function has the SDK loaded.
await storage.stat(job.input.path);
const [start, cpuAtStart] = [performance.now(), process.cpuUsage()];
await (kind === 'map' ? map : reduce)({ job, storage, memoryBytes }, task);
const { user, system } = process.cpuUsage(cpuAtStart);
const usage: TaskUsage = {
  seconds: (performance.now() - start) / 1000,
  cpuSeconds: (user + system) / 1e6,
  peakBytes: peakBytes(),
};
console.log(JSON.stringify(usage));

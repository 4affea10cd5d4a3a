import { availableParallelism } from 'node:os';

/** Ten times the default, in bytes of bytecode run. */
const INTERRUPT_BUDGET = 1_300_000;

/**
 * Node 20 optimises the loops round the kernel after a few hundred batches, which costs more than it saves; later
 * versions wait, and lack the flag. With no core to spare for that work, it adds a tenth to a run of a second. Where
 * there are more cores the flag stays as it is, since changing it makes each new thread compile its code afresh.
 */
export function delayOptimiser(): void {
  if (!process.versions.node.startsWith('20.') || availableParallelism() > 1) return;
  process.getBuiltinModule('node:v8').setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}

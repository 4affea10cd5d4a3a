/** Runs a new job on a sample of its input, so that `init` never writes one that cannot run. */
import { DataError } from '../../common/errors.js';
import { plural } from '../../common/numbers.js';
import { runInScratch, withScratchStore } from '../../drivers/local/scratch.js';
import type { JobFile } from '../../job/file.js';
import { parseJob } from '../../job/job.js';
import { query } from '../../query/query.js';
import { textLines } from '../output/text.js';
import type { Findings } from './findings.js';
import { writtenFrom } from './paths.js';

const TRIAL_ROWS = 200_000;
/** With more malformed rows than this, it is the guess that is wrong, and not the rows. */
const MOST_BAD_SHARE = 0.1;
const SHOWN_DAYS = 7;

/** Returns the first answer and any warnings, as lines to print. `folder` is that of the job file. */
export async function tryJob(file: JobFile, folder: string, { sampled, dated, objects }: Findings): Promise<string[]> {
  const input = { ...file.input, path: sampled?.location ?? file.input.path, allowEmpty: true, maxBadRows: TRIAL_ROWS };
  return withScratchStore(async (store) => {
    const whole = parseJob({ ...file, input, store, tuning: { splitBytes: Number.MAX_SAFE_INTEGER } }, folder);
    const firstRows = sampled ? TRIAL_ROWS : Math.ceil(TRIAL_ROWS / objects.length);
    const job = { ...whole, input: { ...whole.input, firstRows } };
    const [summary] = await runInScratch(job, { workers: 1, date: sampled ? undefined : dated?.lastDay });
    const { rows = 0, badRows = 0, badRowSamples = [], warnings = [] } = summary ?? {};
    if (badRows > MOST_BAD_SHARE * rows) {
      throw new DataError(`${badRows} of the first ${plural(rows, 'row')} cannot be read, as in ${badRowSamples[0]}`);
    }
    const answer = await query(job, { by: job.time ? ['day'] : [] });
    const columns = answer.columns.filter(({ kind }) => kind !== 'bound');
    const table = await textLines({ columns, rows: answer.rows.slice(-SHOWN_DAYS), warnings: [] }, {});
    const where = sampled ? writtenFrom('.', sampled.location) : (dated?.lastDay ?? 'the table');
    const advice = badRows > 0 ? ['A run stops at a malformed row, unless the job sets input.maxBadRows.'] : [];
    return [
      `\nOn ${plural(rows, 'row')} of ${where} alone, it gives:\n`,
      ...table.map((line) => `  ${line.trimEnd()}`),
      ...[...warnings, ...advice].map((warning) => `\n${warning}`),
    ];
  });
}

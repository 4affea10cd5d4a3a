import { Command } from 'commander';
import { DEFAULT_DISTINCT_TYPE } from '../../metrics/index.js';
import type { ReportOptions } from '../../pages/report/gather.js';
import { examples, outOption, withDayRange } from '../options.js';
import { writeOutputFile } from '../output/file.js';
import { weekStartOption } from '../question.js';
import { note, warn } from '../terminal.js';

async function writeReport(path: string, { out, ...options }: ReportOptions & { out: string }): Promise<void> {
  const [{ loadJob }, { gatherReport }, { reportDocument }] = await Promise.all([
    import('../../job/job.js'),
    import('../../pages/report/gather.js'),
    import('../../pages/report/document.js'),
  ]);
  const report = await gatherReport(loadJob(path), options);
  await writeOutputFile(out, [Buffer.from(await reportDocument(report))]);
  for (const warning of report.warnings) warn(warning);
  note(`Wrote ${out}.`);
}

export function reportCommand(): Command {
  const command = new Command('report')
    .summary('draw the stored sketches as one HTML page')
    .description(
      'Draw uniques over time, top values, overlap, growth, retention, frequency and the last run, as one page.',
    )
    .argument('<job>', 'the job file')
    .addOption(outOption('where to write the page').default('report.html'));
  return withDayRange(command)
    .addOption(weekStartOption())
    .option('--metric <name>', `the distinct count to show; the first ${DEFAULT_DISTINCT_TYPE} metric by default`)
    .option('--overlap-by <dimension>', 'the dimension for the heat map')
    .addHelpText(
      'after',
      examples({
        'Every stored day': 'report job.json --out report.html',
        'March, with users in common by device':
          'report job.json --from 2026-03-01 --to 2026-03-31 --overlap-by device',
      }),
    )
    .action(writeReport);
}

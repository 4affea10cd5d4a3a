import { Command } from 'commander';
import type { Column, Table } from '../../common/table.js';
import { examples, withDayRange, withOutput } from '../options.js';
import { type OutputOptions, outputFormatOf, printTable } from '../output/print.js';

interface Flags extends OutputOptions {
  from?: string;
  to?: string;
}

/** Their texts are too wide for a terminal's table, and go to standard error. */
function withWarningsCounted({ columns, rows, warnings }: Table): Table {
  return {
    columns: columns.map((column): Column => (column.name === 'warnings' ? { ...column, kind: 'integer' } : column)),
    rows: rows.map((row) => ({ ...row, warnings: (row.warnings as string[]).length })),
    warnings,
  };
}

export function statusCommand(): Command {
  const command = new Command('status')
    .summary('list the batches that are present, missing or failed')
    .description(
      'List the batches that are present, missing or failed, with their rows, keys, bytes, duration and warnings.',
    )
    .argument('<job>', 'the job file');
  return withOutput(withDayRange(command))
    .addHelpText(
      'after',
      examples({
        'Every batch': 'status job.json',
        'Is March whole?': 'status job.json --from 2026-03-01 --to 2026-03-31',
      }),
    )
    .action(async (path: string, flags: Flags) => {
      const [{ loadJob }, { status }] = await Promise.all([
        import('../../job/job.js'),
        import('../../drivers/local/status.js'),
      ]);
      const table = await status(loadJob(path), flags);
      await printTable(outputFormatOf(flags) === 'table' ? withWarningsCounted(table) : table, flags);
    });
}

import { commandLine } from '../../../common/command-line.js';
import type { Cell } from '../../../common/table.js';
import type { QuestionEvent } from '../../../drivers/remote/questions/event.js';
import type { Answer } from '../../../query/answer/answer.js';
import { firstDayOf, lastDayOf, type Period, periodNumber } from '../../../query/calendar/periods.js';
import type { Scope } from '../../../query/options.js';
import { filterFor, type Periods } from '../../figures.js';
import type { Asked } from '../calls.js';
import { daysOf, narrowed, type Outline, type Question } from '../question.js';
import type { Source } from '../source.js';

/** A dimension's largest values, and the scope that leaves out the others. */
export interface Largest {
  values: Cell[];
  scope: Scope;
  /** A sentence for the view's lead, if any were left out. */
  note: string;
}

export function needsDays(what: string): string {
  return `No row has a day, and ${what} needs days. A job gives rows their days with "time".`;
}

/** The questions behind one view, with their warnings and their commands gathered. */
export class Inquiry {
  readonly warnings = new Set<string>();
  readonly commands: string[] = [];
  readonly question: Question;
  readonly scope: Scope;
  /** Absent if no row has a day. */
  readonly days: Outline['span'];

  constructor(
    readonly source: Source,
    { question, span }: Asked,
  ) {
    const { from, to, where } = question;
    this.question = question;
    this.scope = {
      from: from || undefined,
      to: to || undefined,
      where: where.trim() || undefined,
      weekStart: source.invocation.weekStart,
    };
    this.days = daysOf(question, { span });
  }

  async ask(event: QuestionEvent): Promise<Answer> {
    this.commands.push(commandLine(this.source.invocation, event.command, event.options));
    const answer = await this.source.ask(event);
    for (const warning of answer.warnings) this.warnings.add(warning);
    return answer;
  }

  /** Of the dimension that the question groups by. Only the answer that follows is shown, so this has no command. */
  async largest(count: number, where = this.scope.where): Promise<Largest> {
    const { scope } = this;
    const { by, metric } = this.question;
    if (!by) return { values: [], scope, note: '' };
    const options = { ...scope, where, by: [by], metrics: [metric], top: count + 1 };
    const { rows } = await this.source.ask({ command: 'query', options });
    const values = rows.slice(0, count).map((row) => row[by] ?? null);
    if (rows.length <= count) return { values, scope, note: '' };
    return {
      values,
      scope: { ...scope, where: narrowed(scope.where ?? '', filterFor(by, values)) },
      note: ` These are the ${count} largest values of ${by}.`,
    };
  }

  /** The periods of a chart. One is partial if it reaches past the stored days that the question takes in. */
  periods(): Periods {
    const calendar = { period: this.question.period as Period, weekStart: this.source.dataset.weekStart };
    const { first = '', last = '' } = this.days ?? {};
    const isPartial = (label: string): boolean => {
      const number = periodNumber(calendar, label);
      return firstDayOf(calendar, number) < first || lastDayOf(calendar, number) > last;
    };
    return { ...calendar, isPartial };
  }

  dimensions(...columns: string[]): Map<string, string> {
    return new Map(this.question.by ? columns.map((column) => [column, this.question.by]) : []);
  }
}

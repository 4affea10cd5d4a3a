import { commandLine } from '../../../common/command-line.js';
import type { Cell } from '../../../common/table.js';
import type { QuestionEvent } from '../../../drivers/remote/questions/event.js';
import type { Answer } from '../../../query/answer/answer.js';
import type { Calendar, Period } from '../../../query/calendar/periods.js';
import type { Scope } from '../../../query/options.js';
import { filterFor } from '../../figures.js';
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
  readonly commands: string[] = [];
  readonly question: Question;
  readonly scope: Scope;
  /** Absent if no row has a day. */
  readonly days: Outline['span'];
  /** By command, so that their order does not hang on which answer comes first. */
  readonly #warnings: string[][] = [];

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

  get warnings(): string[] {
    return [...new Set(this.#warnings.flat())];
  }

  async ask(event: QuestionEvent): Promise<Answer> {
    const index = this.commands.push(commandLine(this.source.invocation, event.command, event.options)) - 1;
    const answer = await this.source.ask(event);
    this.#warnings[index] = answer.warnings;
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

  get calendar(): Calendar {
    return { period: this.question.period as Period, weekStart: this.source.dataset.weekStart };
  }

  dimensions(...columns: string[]): Map<string, string> {
    return new Map(this.question.by ? columns.map((column) => [column, this.question.by]) : []);
  }
}

/** A question as the page's address and its form hold it: every field is text, and a blank one takes its default. */
import { addDays, type Day, dayNumber, isDay } from '../../common/days.js';
import type { Period } from '../../query/calendar/periods.js';

export const FILTER_FIELDS = ['where', 'a', 'b', 'c', 'start', 'return'] as const;
const COMMON_FIELDS = ['view', 'range', 'from', 'to', 'where', 'metric'] as const;
export const FIELDS = [
  ...COMMON_FIELDS,
  'period',
  'by',
  'top',
  'window',
  'a',
  'b',
  'c',
  'cohort',
  'start',
  'return',
  'atLeast',
] as const;

export type Field = (typeof FIELDS)[number];
export type FilterField = (typeof FILTER_FIELDS)[number];
export type Question = Record<Field, string>;

/** What the page knows of the job and its store. */
export interface Outline {
  name: string;
  dimensions: string[];
  /** How a filter names the first dimension that is split into words. */
  keywordsIn?: string;
  metrics: { name: string; sets: 'none' | 'unions' | 'all'; keepsNumbers: boolean }[];
  periods: Period[];
  /** Absent if no row has a day. */
  span?: { first: Day; last: Day };
  /** If the store has nothing: what to do about it, as HTML. */
  empty?: string;
}

interface View {
  title: string;
  /** Besides those of every view. */
  fields: Field[];
  /** The set operations that its metric must allow. */
  sets?: Outline['metrics'][number]['sets'][];
  needsDimension?: boolean;
}

export const VIEWS = {
  trend: { title: 'Trend', fields: ['period', 'by', 'window'] },
  top: { title: 'Top values', fields: ['by', 'top'], needsDimension: true },
  compare: { title: 'Compare', fields: ['a', 'b', 'c'], sets: ['unions', 'all'] },
  growth: { title: 'Growth', fields: ['period', 'by'], sets: ['all'] },
  retention: { title: 'Retention', fields: ['period', 'cohort', 'start', 'return'], sets: ['unions', 'all'] },
  frequency: { title: 'Frequency', fields: ['by', 'atLeast'], sets: ['all'] },
  overlap: { title: 'Overlap', fields: ['by'], sets: ['all'], needsDimension: true },
} satisfies Record<string, View>;

export type ViewName = keyof typeof VIEWS;

/** Each gives its first day from the store's last, since a store may end long before today. */
export const RANGES: Record<string, { title: string; from(last: Day): Day }> = {
  '1d': { title: 'Last day', from: (last) => last },
  ...Object.fromEntries(
    [7, 30, 90, 365].map((days) => [
      `${days}d`,
      { title: `Last ${days} days`, from: (last: Day) => addDays(last, 1 - days) },
    ]),
  ),
  month: { title: 'Month to date', from: (last) => `${last.slice(0, 7)}-01` },
  year: { title: 'Year to date', from: (last) => `${last.slice(0, 4)}-01-01` },
};

/** The longest ranges, in days, that are shown by day and by week unless the question names a period. */
const MOST_DAYS = { trend: { day: 400, week: 1500 }, cohorts: { day: 20, week: 190 } };

export function questionOf(values: { get(field: string): unknown }): Question {
  return Object.fromEntries(FIELDS.map((field) => [field, String(values.get(field) ?? '')])) as Question;
}

export function viewOf({ view }: Question): View & { name: ViewName } {
  const name = Object.hasOwn(VIEWS, view) ? (view as ViewName) : 'trend';
  return { name, ...VIEWS[name] };
}

export function fieldsOf(question: Question): Field[] {
  return [...COMMON_FIELDS, ...viewOf(question).fields];
}

/** The names of the metrics that can answer a question's view, the best first. */
export function metricsFor(question: Question, { metrics }: Outline): string[] {
  const { name, sets } = viewOf(question);
  const merit = (metric: Outline['metrics'][number]): number =>
    sets ? Number(metric.sets === 'all') + Number(name === 'frequency' && metric.keepsNumbers) : 0;
  return metrics
    .filter((metric) => sets?.includes(metric.sets) ?? true)
    .sort((a, b) => merit(b) - merit(a))
    .map((metric) => metric.name);
}

/** The stored days that a question takes in. */
export function daysOf({ from, to }: Question, { span }: Pick<Outline, 'span'>): Outline['span'] {
  return (
    span && {
      first: isDay(from) && from > span.first ? from : span.first,
      last: isDay(to) && to < span.last ? to : span.last,
    }
  );
}

function periodFor(question: Question, outline: Outline): Period {
  const days = daysOf(question, outline);
  const count = days ? dayNumber(days.last) - dayNumber(days.first) + 1 : 0;
  const most = MOST_DAYS[question.view === 'trend' ? 'trend' : 'cohorts'];
  return count <= most.day ? 'day' : count <= most.week ? 'week' : 'month';
}

/** Fills in the defaults, and clears the fields that the view does not use. The form shows the result. */
export function settle(asked: Question, outline: Outline): Question {
  const { name: view, needsDimension } = viewOf(asked);
  const { span, dimensions, periods } = outline;
  const preset = Object.hasOwn(RANGES, asked.range) ? RANGES[asked.range] : undefined;
  const question = { ...asked, view, range: preset && span ? asked.range : '' };
  if (preset && span) Object.assign(question, { from: [preset.from(span.last), span.first].sort()[1], to: span.last });
  const metrics = metricsFor(question, outline);
  if (!metrics.includes(question.metric)) question.metric = metrics[0] ?? '';
  if (!dimensions.includes(question.by)) question.by = (needsDimension && dimensions[0]) || '';
  if (!periods.includes(question.period as Period)) question.period = periodFor(question, outline);
  question.top ||= '10';
  const used = fieldsOf(question);
  return questionOf(new Map(used.map((field) => [field, question[field]])));
}

/** Both conditions. One that is there already is not repeated. */
export function narrowed(filter: string, condition: string): string {
  const earlier = filter.trim();
  if (!earlier) return condition;
  if (/\bor\b/i.test(earlier) && earlier !== condition) return `(${earlier}) and ${condition}`;
  return earlier === condition || earlier.endsWith(` and ${condition}`) ? earlier : `${earlier} and ${condition}`;
}

/** A word alone stands for the filter that looks for it among the job's words. */
export function keywordFilter(text: string, { keywordsIn }: Outline): string {
  const word = text.trim();
  return keywordsIn && /^[\p{L}\p{M}\p{N}]+$/u.test(word) ? `${keywordsIn} = '${word.toLowerCase()}'` : text;
}

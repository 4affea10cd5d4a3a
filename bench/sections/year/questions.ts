/** The questions that are asked of the year, and DuckDB's exact answers to them. */
import type { Row } from '../../../lib/common/table.js';
import type { QueryOptions } from '../../../lib/index.js';
import { sqlText } from '../../../test/support/duckdb.js';
import { DAYS, dayAt } from './events.js';

/** Four standard errors at lgK 12. */
const TOLERANCE = 4 / 64;
/** A URL is two words. Matching it whole spares DuckDB the work of splitting every one. */
const HAS_WORD = "(url LIKE '/tent731/%' OR url LIKE '%/tent731')";

export interface Question {
  name: string;
  options: QueryOptions;
  /** The same filter, over the raw events. */
  where?: string;
  /** Speed-ups. */
  least: number;
  goal: number;
}

export const KEYWORD: Question = {
  name: "`token = 'tent731'`",
  options: { where: "token = 'tent731'" },
  where: HAS_WORD,
  least: 500,
  goal: 2000,
};

export const QUESTIONS: Question[] = [
  KEYWORD,
  {
    name: "`token like '%laptop12%'`",
    options: { where: "token like '%laptop12%'" },
    where: "url LIKE '%laptop12%'",
    least: 100,
    goal: 1000,
  },
  { ...KEYWORD, name: `${KEYWORD.name}, by day`, options: { ...KEYWORD.options, by: ['day'] }, least: 100, goal: 1000 },
  {
    ...KEYWORD,
    name: 'One country and one word',
    options: { where: "country = 'C3' and token = 'tent731'" },
    where: `country = 'C3' AND ${HAS_WORD}`,
  },
  { name: 'The year by country', options: { by: ['country'] }, least: 1000, goal: 5000 },
  {
    name: '90 days from 19 May, by country',
    options: { from: '2025-05-19', to: '2025-08-16', by: ['country'] },
    least: 200,
    goal: 1000,
  },
];

/** It is given only the files of the days in question. */
export function exactSql({ options: { from = '', to = '9', by }, where = 'true' }: Question, events: string): string {
  const days = Array.from({ length: DAYS }, (_, index) => dayAt(index)).filter((day) => from <= day && day <= to);
  const files = days.map((day) => sqlText(`${events}/${day}.parquet`));
  const key = by?.[0] === 'day' ? 'ts::DATE' : (by?.[0] ?? "''");
  return `SELECT key::VARCHAR AS key, users FROM (
    SELECT ${key} AS key, count(DISTINCT user_id) AS users FROM read_parquet([${files}]) WHERE ${where} GROUP BY key)`;
}

export function checkAnswer({ name, options }: Question, rows: readonly Row[], exact: readonly Row[]): void {
  const counts = new Map(exact.map(({ key, users }) => [key, Number(users)]));
  const [column] = options.by ?? [];
  const isRight = (row: Row): boolean => {
    const count = counts.get(column ? row[column] : '') ?? 0;
    return Math.abs(Number(row.users) - count) <= count * TOLERANCE;
  };
  const wrong = rows.find((row) => !isRight(row));
  if (wrong || rows.length < counts.size) throw new Error(`${name} differs from DuckDB: ${JSON.stringify(wrong)}`);
}

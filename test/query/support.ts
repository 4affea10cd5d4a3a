import { expect } from 'vitest';
import { query } from '../../lib/query/query.js';
import { csv, jobIn, runHere, USERS } from '../pipeline/support.js';
import { tempFolder, writeFiles } from '../support/folders.js';

export const [ONE, TWO, THREE] = ['2026-03-01', '2026-03-02', '2026-03-03'];

/** A job's fields with the one metric `users`, whose own are changed by `fields`. */
export const users = (fields?) => ({ metrics: { users: { ...USERS.users, ...fields } } });

/** A store that is filled a day at a time, each day with job fields of its own over `common`. */
export function datedStore(common = {}) {
  const folder = tempFolder();
  const jobWith = (fields = {}) => jobIn(folder, { input: { path: 'in/{date}.csv' }, ...common, ...fields });
  return {
    job: jobWith(),
    jobWith,
    /** `rows` starts with the header. */
    async add(date, rows, fields?) {
      writeFiles(folder, { [`in/${date}.csv`]: csv(rows) });
      await runHere(jobWith(fields), { date });
    },
  };
}

/** A header and a row for each user from `first` up to `end`, followed by the values of `rest`. */
export function usersFrom(first, end, rest = {}) {
  const rows = Array.from({ length: end - first }, (_, offset) => [first + offset, ...Object.values(rest)]);
  return [['user', ...Object.keys(rest)], ...rows];
}

/** Rows as lists, which keeps a column named `__proto__` in the comparison. */
export const cellsOf = (rows, names) => rows.map((row) => names.map((name) => row[name]));

export async function sqlCells(db, sql) {
  return (await db.all(`SELECT COLUMNS(*) AS 'column \\0' FROM (${sql})`)).map(Object.values);
}

export const warningsOf = async (job, options?) => (await query(job, options)).warnings;
export const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

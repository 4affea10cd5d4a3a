import { readFileSync } from 'node:fs';
import { sketchtreeJson } from '../../support/command.js';
import { tempFolder } from '../../support/folders.js';
import { range } from '../../support/sketches.js';

/** The two sides sketch overlapping ids, so a union equals the whole only if both hash alike. */
export const THEIRS = [0, 60_000];
export const OURS = [40_000, 100_000];
export const WHOLE = [0, 100_000];

/** Runs a job over the ids of `OURS` under seven keys. Returns its Parquet files and its merged sketches. */
export async function runOurs(metrics) {
  const folder = tempFolder({
    'ids.csv': `id,part\n${range(...OURS)
      .map((id) => `${id},${id % 7}\n`)
      .join('')}`,
    'job.json': JSON.stringify({
      name: 'ours',
      input: { path: 'ids.csv' },
      store: 'store',
      dimensions: ['part'],
      metrics,
    }),
  });
  const [{ files }] = await sketchtreeJson(['run', 'job.json'], { cwd: folder });
  const [merged] = await sketchtreeJson(['query', 'job.json', '--sketches'], { cwd: folder });
  return { files, sketchOf: (metric) => Buffer.from(merged[`${metric}_sketch`], 'base64') };
}

/** The code blocks under a heading of the manual, by language. */
export function recipe(heading) {
  const page = readFileSync(new URL('../../../docs/other-systems.md', import.meta.url), 'utf8');
  const section = page.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  return Object.fromEntries(
    [...section.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => [language, code]),
  );
}

/** For the recipes: users 0 to 19,999 are in France and the last 50 in Malta, each on one of five days. */
export const COUNTRY_IDS = { FR: range(0, 20_000), MT: range(20_000, 20_050) };
export const EVENTS_COLUMNS = `DATE '2026-03-01' + CAST(id % 5 AS int) AS day,
  CASE WHEN id < 20000 THEN 'FR' ELSE 'MT' END AS country, CAST(id AS varchar(9)) AS user_id`;

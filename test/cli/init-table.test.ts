import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { init } from '../../lib/cli/init/init.js';
import { newDelta, newIceberg } from '../input/sources/support.js';
import { tempFolder } from '../support/folders.js';
import { metaDataOf, protocolOf } from '../support/tables/delta.js';

async function guess({ folder }) {
  const out = join(tempFolder(), 'job.json');
  const account = await init(folder, { out });
  return { account, job: JSON.parse(readFileSync(out, 'utf8')) };
}

test("init batches a table by its partition's column, under today's names", async () => {
  const table = newIceberg({ uid: 'long', at: 'timestamptz' }, [{ source: 2, transform: 'day' }]);
  for (const day of [20513, 20515]) {
    table.commit(
      await table.file(`SELECT range AS uid, to_timestamp(${day * 86_400} + range) AS "at" FROM range(50)`, {
        partition: [day],
      }),
    );
  }
  table.schemas[0][0].name = 'user_id';
  table.save();
  const { account, job } = await guess(table);
  expect(job).toMatchObject({
    input: { batchBy: 'at', allowEmpty: true },
    time: { column: 'at' },
    metrics: { users: { column: 'user_id' } },
  });
  expect(account).toMatch(/2 files.*iceberg[\s\S]*--from 2026-03-01 --to 2026-03-03/);
});

test.each([
  [['year', 'shop', 'dt'], 'dt'],
  [['year', 'shop'], undefined],
])('init takes from the partition columns %j a dimension, and a day if there is one', async (keys, batchBy) => {
  const table = newDelta();
  const files = [];
  for (let shop = 0; shop < 12; shop++) {
    files.push(
      await table.file('SELECT range AS user_id FROM range(50)', {
        partitionValues: { year: '2026', shop: `s${shop}`, dt: '20260301' },
      }),
    );
  }
  table.commit(
    protocolOf(),
    metaDataOf({ user_id: 'long', year: 'integer', shop: 'string', dt: 'string' }, keys),
    ...files,
  );
  const { job } = await guess(table);
  expect([job.input.batchBy, job.dimensions, job.input.format]).toEqual([batchBy, ['shop'], undefined]);
});

test('init counts the rows of a table that has days but no id, as it does those of files', async () => {
  const tableOf = async (columns, select) => {
    const table = newDelta();
    table.commit(protocolOf(), metaDataOf(columns, []), await table.file(`SELECT ${select} FROM range(50)`));
    return table;
  };
  const { job } = await guess(await tableOf({ id: 'long', ts: 'string' }, "range AS id, '2026-03-01' AS ts"));
  expect(job.metrics).toEqual({ events: { type: 'count' } });
  await expect(guess(await tableOf({ id: 'long' }, 'range AS id'))).rejects.toThrow('no column that looks like');
});

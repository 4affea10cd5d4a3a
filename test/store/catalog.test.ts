import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createStorage } from '../../lib/storage/index.js';
import { entryOf, readCatalog, updateCatalog } from '../../lib/store/catalog.js';
import { intercepted } from '../pipeline/faulty-storage.js';
import { tempFolder } from '../support/folders.js';

const storage = createStorage();
const add = (store, batch, through = storage) =>
  updateCatalog(through, store, (catalog) => (entryOf(catalog, batch) ? undefined : { add: [{ batch }] }));
const names = (count) => Array.from({ length: count }, (_, index) => `b${index}`);
const batchesIn = async (store) => (await readCatalog(storage, store)).batches.map(({ batch }) => batch);

async function storeWithEdit(edit) {
  const store = tempFolder();
  await add(store, 'one');
  const file = join(store, 'catalog', readdirSync(join(store, 'catalog'))[0]);
  writeFileSync(file, edit(readFileSync(file, 'utf8')));
  return store;
}

describe('the catalog', () => {
  it('loses no commit in a race, and keeps only its latest versions', async () => {
    const store = tempFolder();
    await Promise.all(names(30).map((batch) => add(store, batch)));
    expect(await batchesIn(store)).toEqual(names(30).sort());
    expect(readdirSync(join(store, 'catalog'))).toHaveLength(20);
  });

  it('loses no commit from a writer that slept while its version was written and pruned', async () => {
    const store = tempFolder();
    const others = names(25);
    const sleepy = intercepted(async (call, perform) => {
      if (call.method === 'create') for (const batch of others.splice(0)) await add(store, batch);
      return perform();
    });
    await add(store, 'sleeper', sleepy);
    expect(await batchesIn(store)).toEqual([...names(25).sort(), 'sleeper']);
  });

  it('of a newer format is refused, for reading and for writing', async () => {
    const store = await storeWithEdit((text) => text.replace('"formatVersion":2', '"formatVersion":3'));
    await expect(readCatalog(storage, store)).rejects.toThrow(/format version 3.*Upgrade sketchtree/);
    await expect(add(store, 'two')).rejects.toThrow(/format version 3/);
  });

  it.each([
    ['is altered', (text) => text.replace('one', 'two')],
    ['is cut short', (text) => text.slice(0, 20)],
    ['holds other JSON', () => 'null'],
  ])('that %s is refused as damaged', async (_, edit) => {
    await expect(readCatalog(storage, await storeWithEdit(edit))).rejects.toThrow(/catalog.\d+\.json is damaged/);
  });
});

/** Two compactions, gc and a run take turns at every storage call. */
import { expect, it } from 'vitest';
import { SketchtreeError } from '../../../lib/common/errors.js';
import { filesOfSegment } from '../../../lib/store/segments/manifest.js';
import { sweepSegments } from '../../../lib/store/segments/sweep.js';
import { seededRandom } from '../../support/random.js';
import { killedAfter } from '../faulty-storage.js';
import { interleave } from '../interleave.js';
import { eventsOn, FIELDS, World } from './world.js';

const SCHEDULES = Number(process.env.SKETCHTREE_HISTORIES ?? 2) * 15;
const DAYS = ['2026-02-27', '2026-02-28'];

/** The files that the newest catalog's segments name, and that are not there. */
function lostFiles(world) {
  const read = (location) => JSON.parse(world.objects.get(location).bytes);
  const { segments } = read(world.filesIn('catalog').sort()[0]);
  const isLost = (location) => !world.objects.has(location);
  return segments.flatMap(({ manifest }) => {
    const location = `${world.job.store}/${manifest.path}`;
    if (isLost(location)) return location;
    return filesOfSegment(read(location))
      .map(({ path }) => `${world.job.store}/${path}`)
      .filter(isLost);
  });
}

it('never lets a catalog name a missing file of a segment, or a question read a stale one', async () => {
  let sweeps = 0;
  for (let seed = 0; seed < SCHEDULES; seed++) {
    const random = seededRandom(seed);
    const world = new World({ ...FIELDS, rollups: [] });
    for (const day of DAYS) await world.put(day, eventsOn(random, day, 4));
    await world.run({ from: DAYS[0], to: DAYS[1] }, { compacts: false });
    // What a killed compaction leaves is what gc will want, and what the next one takes up.
    await world.compact(killedAfter(world.storage, 18 + random.below(10))).catch(() => undefined);
    await world.put(DAYS[0], eventsOn(random, DAYS[0], 4));
    const actors = [
      (storage) => world.compact(storage),
      (storage) => world.compact(storage),
      // The rest of gc takes so many calls that the compactions would often be over.
      seed % 4 === 0
        ? (storage) => world.gc(0, storage)
        : (storage) => sweepSegments(storage, world.job.store, { cutoff: Date.now() + 60_000 }),
      ...(random.chance(0.4) ? [(storage) => world.run({ date: DAYS[0] }, { storage })] : []),
    ];
    const outcomes = await interleave(world.storage, actors, random, () => {
      if (lostFiles(world).length > 0) expect.fail(`Schedule ${seed} lost ${lostFiles(world)}.`);
    });
    for (const { error } of outcomes) if (error) expect(error, `schedule ${seed}`).toBeInstanceOf(SketchtreeError);
    sweeps += Number((await world.catalog()).sweptAt > 0);

    await world.compact();
    expect(await world.expectSame({ by: ['token'], sketches: true })).toMatchObject({ segments: 1 });
  }
  expect(sweeps).toBeGreaterThan(SCHEDULES / 3);
});

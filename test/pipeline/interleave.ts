import { setImmediate } from 'node:timers/promises';

/**
 * Runs `actors`, each an async function of a storage, letting one storage call through at a time. An actor keeps its
 * turn for a seeded number of calls, so that one may do all of its work between two calls of another.
 */
export async function interleave(storage, actors, random, afterChange) {
  const states = actors.map(() => ({ waiting: [], done: false }));
  let wake;
  const outcomes = actors.map(async (actor, index) => {
    const state = states[index];
    const turn = () =>
      new Promise((resolve) => {
        state.waiting.push(resolve);
        wake?.();
      });
    const gated = {
      async *list(prefix) {
        await turn();
        yield* storage.list(prefix);
      },
    };
    for (const method of ['stat', 'open', 'read', 'write', 'create']) {
      gated[method] = (...args) => turn().then(() => storage[method](...args));
    }
    gated.remove = async (locations) => {
      for (const location of random.shuffle(locations)) await turn().then(() => storage.remove([location]));
    };
    try {
      return { value: await actor(gated) };
    } catch (error) {
      return { error };
    } finally {
      state.done = true;
      wake?.();
    }
  });

  const switchChance = random.pick([0.02, 0.1, 0.5]);
  let current;
  for (;;) {
    while (states.some(({ done, waiting }) => !done && waiting.length === 0)) {
      await new Promise((resolve) => {
        wake = resolve;
      });
    }
    await setImmediate();
    await afterChange();
    const ready = states.filter(({ done }) => !done);
    if (ready.length === 0) return Promise.all(outcomes);
    if (!ready.includes(current) || random.chance(switchChance)) current = random.pick(ready);
    current.waiting.shift()();
  }
}

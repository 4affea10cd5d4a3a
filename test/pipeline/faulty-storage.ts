import { TransientError } from '../../lib/common/errors.js';
import { createStorage } from '../../lib/storage/index.js';

const WRITES = ['write', 'create', 'remove'];

/** `storage`, with `around(call, perform)` wrapped round every request but listing. */
export function intercepted(around, storage = createStorage()) {
  const wrapped = { list: (prefix) => storage.list(prefix) };
  for (const method of ['stat', 'open', 'read', ...WRITES]) {
    wrapped[method] = (location, ...rest) =>
      around({ method, location: String(location), writes: WRITES.includes(method) }, () =>
        storage[method](location, ...rest),
      );
  }
  return wrapped;
}

/** Storage as a process sees it that dies just before or just after its write number `at`: nothing works again. */
export function crashing(at, moment, healthy?) {
  let writes = 0;
  let dead = false;
  const storage = intercepted(async (call, perform) => {
    const fatal = call.writes && ++writes === at;
    dead ||= fatal && moment === 'before';
    const result = dead ? undefined : await perform();
    dead ||= fatal;
    if (dead) throw new Error('crashed');
    return result;
  }, healthy);
  return { storage, writes: () => writes };
}

/** Storage whose requests fail at random, some of them after taking effect. */
export function flaky(random, rate, afterWrite, healthy) {
  return intercepted(async (call, perform) => {
    if (random.chance(rate)) throw new TransientError('injected before');
    const result = await perform();
    if (call.writes) await afterWrite();
    if (call.writes && random.chance(rate)) throw new TransientError('injected after');
    return result;
  }, healthy);
}

/** Storage that fails every call from the `limit`th on, as if its process had been killed. */
export function killedAfter(storage, limit) {
  let calls = 0;
  const wrap =
    (method) =>
    (...parts) => {
      if (++calls >= limit) throw new Error('Killed.');
      return storage[method](...parts);
    };
  return Object.fromEntries(Object.keys(storage).map((method) => [method, wrap(method)]));
}

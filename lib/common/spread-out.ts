/** The items in ever finer steps, so that however few of the first are taken, they come from all parts of the list. */
export function spreadOut<Item>(items: readonly Item[], most = Infinity): Item[] {
  const chosen = new Set<Item>();
  for (let stride = 2 ** Math.ceil(Math.log2(items.length)); stride >= 1; stride /= 2) {
    for (let index = 0; index < items.length && chosen.size < most; index += stride) chosen.add(items[index] as Item);
  }
  return [...chosen];
}

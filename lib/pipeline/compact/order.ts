import type { Manifest } from '../../store/manifest.js';
import { textsOf } from '../../store/reader/page.js';
import type { StoreReader } from '../../store/reader/reader.js';
import { bytesOfFiles } from '../../store/segments/manifest.js';

const SAMPLED_ROW_GROUPS = 8;

function spread<Item>(items: readonly Item[], count: number): Item[] {
  return items.filter((_, index) => index % Math.ceil(items.length / count) === 0);
}

/** The dimensions, those with the most values first: a filter on one of those passes the fewest rows. */
export async function orderOfDimensions(reader: StoreReader, manifests: readonly Manifest[]): Promise<string[]> {
  const grains = manifests.flatMap(({ grains }) => grains.slice(0, 1));
  const [{ dimensions = [], files = [] } = {}] = grains.sort((a, b) => bytesOfFiles(b.files) - bytesOfFiles(a.files));
  if (dimensions.length < 2) return dimensions;
  const blocksOf = async (file: (typeof files)[number]) =>
    (await reader.rowGroups(file)).map(({ rows, chunks }) => ({
      path: file.path,
      rows,
      chunks: dimensions.flatMap((name) => chunks.get(name) ?? []),
    }));
  const blocks = (await Promise.all(spread(files, SAMPLED_ROW_GROUPS).map(blocksOf))).flat();
  const values = new Map(dimensions.map((name) => [name, new Set<string | null>()]));
  for await (const { columns } of reader.columns(spread(blocks, SAMPLED_ROW_GROUPS))) {
    for (const [name, column] of columns) {
      const seen = values.get(name);
      for (const text of textsOf(column)) seen?.add(text);
    }
  }
  return dimensions.toSorted((a, b) => (values.get(b)?.size ?? 0) - (values.get(a)?.size ?? 0));
}

/**
 * Lanes may need different grains: one word's rows are a sliver of the finest, and everyone's are in a roll-up. Read
 * together they would take all of the finest. So the lanes that agree on their grains share a scan, and others do not.
 */
import type { Filter } from '../../expressions/index.js';
import { repeatsHarm } from '../../metrics/index.js';
import type { Manifest } from '../../store/manifest.js';
import type { Lane, MergeSpec } from '../merge/spec.js';
import { DaySelection } from './days.js';
import { chooseGrains } from './grains.js';
import type { Layout } from './lanes.js';
import type { Snapshot } from './pieces.js';

/** One reading of the store, which fills some of a merge's lanes. */
export interface Scan {
  /** With those lanes alone, and a filter that passes only their rows. */
  spec: MergeSpec;
  /** For each lane of the merge, its place in `spec`, or -1. */
  places: number[];
  snapshot: Snapshot;
}

/** All that a row must pass to reach one of these lanes. */
export function filterFor(common: readonly Filter[], lanes: readonly Lane[]): Filter {
  const own = lanes.flatMap(({ filter }) => filter ?? []);
  const some: Filter[] = own.length === lanes.length ? [{ kind: 'or', parts: [...new Set(own)] }] : [];
  return { kind: 'and', parts: [...common, ...some] };
}

/** `asked` has the question's own lanes, and `common` is what narrows them all. */
export function scansOf(asked: MergeSpec, common: readonly Filter[], layout: Layout, snapshot: Snapshot): Scan[] {
  const merged = layout.spec.lanes;
  const manifests = snapshot.choices.map(({ manifest }) => manifest);
  const teams = lanesByGrains(asked, common, manifests);
  if (teams.length < 2) return [{ spec: layout.spec, places: [...merged.keys()], snapshot }];

  return teams.map((team) => {
    const filter = filterFor(common, team);
    const filled = layout.lanes
      .filter((_, index) => team.includes(asked.lanes[index] as Lane))
      .flatMap(({ parts, presence }) => parts.concat(presence ?? []));
    const days = new DaySelection(filter);
    const relevant = manifests.filter((manifest) => manifest.days.some((day) => days.has(day)));
    const spec = { by: asked.by, filter, lanes: filled.map((lane) => merged[lane] as Lane) };
    return {
      spec,
      places: merged.map((_, lane) => filled.indexOf(lane)),
      snapshot: { catalog: snapshot.catalog, choices: chooseGrains(relevant, spec), days },
    };
  });
}

function lanesByGrains({ by, lanes }: MergeSpec, common: readonly Filter[], manifests: readonly Manifest[]): Lane[][] {
  const filters = new Set(lanes.map(({ filter }) => filter));
  // Whether an event is met twice is judged once for all lanes, and that depends on the grain.
  if (filters.size < 2 || lanes.some(({ metric }) => repeatsHarm(metric))) return [lanes];
  const teams = new Map<string, Lane[]>();
  for (const filter of filters) {
    const own = lanes.filter((lane) => lane.filter === filter);
    const choices = chooseGrains(manifests, { by, filter: filterFor(common, own), lanes: own });
    const grains = choices.map(({ manifest, grain }) => manifest.grains.indexOf(grain)).join();
    teams.set(grains, [...(teams.get(grains) ?? []), ...own]);
  }
  return [...teams.values()];
}

/** A task's objects share their columns and many of their delete files, which JSON would repeat for each. */
import type { InputObject, Split } from '../formats/reader.js';
import type { DeleteFile, KeyFile, ObjectView, ViewColumn } from './view.js';

/** Distinct items, and for each of some lists the places of its own. */
interface SharedLists<Item> {
  items: Item[];
  places: number[][];
}

/** In `splits`, a view lacks what is in `shared`. */
export interface PackedSplits {
  splits: Split[];
  shared?: { columns: ViewColumn[]; keyFiles: SharedLists<KeyFile>; positionFiles: SharedLists<DeleteFile> };
}

function share<Item>(lists: readonly (readonly Item[] | undefined)[]): SharedLists<Item> {
  const known = new Map<Item, number>();
  const places = lists.map((list = []) => list.map((item) => known.get(item) ?? known.set(item, known.size).size - 1));
  return { items: [...known.keys()], places };
}

function listAt<Item>({ items, places }: SharedLists<Item>, index: number): Item[] | undefined {
  return places[index]?.length ? places[index].map((place) => items[place] as Item) : undefined;
}

function withView(split: Split, change: (view: ObjectView) => ObjectView | undefined): Split {
  const { view } = split.object;
  return view ? { ...split, object: { ...split.object, view: change(view) } } : split;
}

export function packSplits(splits: Split[]): PackedSplits {
  const columns = splits[0]?.object.view?.columns;
  if (!columns) return { splits };
  const views = splits.map(({ object }) => object.view);
  return {
    splits: splits.map((split) =>
      withView(split, (view) => ({ ...view, columns: [], keyFiles: undefined, positionFiles: undefined })),
    ),
    shared: {
      columns,
      keyFiles: share(views.map((view) => view?.keyFiles)),
      positionFiles: share(views.map((view) => view?.positionFiles)),
    },
  };
}

export function unpackSplits({ splits, shared }: PackedSplits): Split[] {
  if (!shared) return splits;
  const { columns, keyFiles, positionFiles } = shared;
  return splits.map((split, index) =>
    withView(split, (view) => ({
      ...view,
      columns,
      keyFiles: listAt(keyFiles, index),
      positionFiles: listAt(positionFiles, index),
    })),
  );
}

/** The splits, less what their source's version already stands for. */
export function withoutViews(splits: readonly Split[]): Split[] {
  return splits.map((split) => withView(split, () => undefined));
}

/** The object with none of its rows skipped, for a quick look at its values. */
export function withAllRows(object: InputObject): InputObject {
  if (!object.view) return object;
  const { columns, constants, needsIds } = object.view;
  return { ...object, view: { columns, constants, needsIds } };
}

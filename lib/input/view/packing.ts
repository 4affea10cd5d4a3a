/** A task's objects share their columns and many of their delete files, which JSON would repeat for each. */
import type { InputObject, Split } from '../formats/reader.js';
import type { KeyFile, ObjectView, ViewColumn } from './view.js';

/** In `splits`, a view has neither `columns` nor `keyFiles`. */
export interface PackedSplits {
  splits: Split[];
  shared?: { columns: ViewColumn[]; keyFiles: KeyFile[]; keyFilesOfSplits: number[][] };
}

function withView(split: Split, change: (view: ObjectView) => ObjectView | undefined): Split {
  const { view } = split.object;
  return view ? { ...split, object: { ...split.object, view: change(view) } } : split;
}

export function packSplits(splits: Split[]): PackedSplits {
  const columns = splits[0]?.object.view?.columns;
  if (!columns) return { splits };
  const places = new Map<KeyFile, number>();
  const placeOf = (file: KeyFile): number => places.get(file) ?? places.set(file, places.size).size - 1;
  const keyFilesOfSplits = splits.map(({ object }) => object.view?.keyFiles?.map(placeOf) ?? []);
  return {
    splits: splits.map((split) => withView(split, (view) => ({ ...view, columns: [], keyFiles: undefined }))),
    shared: { columns, keyFiles: [...places.keys()], keyFilesOfSplits },
  };
}

export function unpackSplits({ splits, shared }: PackedSplits): Split[] {
  if (!shared) return splits;
  return splits.map((split, index) => {
    const keyFiles = shared.keyFilesOfSplits[index]?.flatMap((place) => shared.keyFiles[place] ?? []);
    return withView(split, (view) => ({
      ...view,
      columns: shared.columns,
      keyFiles: keyFiles?.length ? keyFiles : undefined,
    }));
  });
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

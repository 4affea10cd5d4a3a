/**
 * A split in the middle of an object guesses where its first record starts, and a quoted line break can fool it.
 * Walking each object's splits from the start, every guess is checked against where the split before really ended.
 */
import { DataError } from '../../common/errors.js';
import type { Split } from '../../input/formats/reader.js';
import type { MapFailure, MapReport, MapSuccess, MapTask } from '../map.js';
import { MAX_TASK_BYTES } from '../plan/splits.js';
import type { Finished } from '../tasks/work.js';
import { RowError, shiftRow } from './tally.js';

type FinishedMap = Finished<MapTask, MapReport>;

export interface Verdict {
  /** Together they hold every row once, if there is nothing to redo. */
  accepted: { report: MapSuccess; linesBefore: number }[];
  redo: Split[];
  /** The first failure that no wrong guess explains, and where it was reported. */
  failure?: { error: DataError; location: string };
}

/** A wrong guess is usually alone. After this many rounds the rest of the object is redone in one piece. */
const ROUNDS_OF_SINGLE_SPLITS = 1;

function errorOf({ failure }: MapFailure, linesBefore: number): DataError {
  return 'row' in failure
    ? new RowError(shiftRow(failure.row, linesBefore), failure.advice)
    : new DataError(failure.message);
}

interface Piece extends FinishedMap {
  split: Split;
}

/** `pieces` are the object's first splits in order, then any that were redone. */
function walkObject(pieces: readonly Piece[], round: number, verdict: Verdict): void {
  const redone = new Map(pieces.filter(({ split }) => split.aligned).map((piece) => [piece.split.start, piece]));
  let position = 0;
  let linesBefore = 0;
  for (const guess of pieces) {
    if (position >= guess.split.end) continue;
    const piece = redone.get(position) ?? (guess.report.firstRecord === position ? guess : undefined);
    if (!piece) {
      const { object } = guess.split;
      const rest = Math.min(object.size, position + MAX_TASK_BYTES);
      const far = pieces.findLast(({ split }) => !split.aligned && split.end <= rest) ?? guess;
      const end = round <= ROUNDS_OF_SINGLE_SPLITS ? guess.split.end : Math.max(guess.split.end, far.split.end);
      verdict.redo.push({ object, start: position, end, aligned: true });
      return;
    }
    if ('failure' in piece.report) {
      verdict.failure ??= { error: errorOf(piece.report, linesBefore), location: piece.location };
      return;
    }
    verdict.accepted.push({ report: piece.report, linesBefore });
    // Past the object's last record, `nextRecord` is its size.
    position = Math.max(piece.report.nextRecord, piece.split.end);
    linesBefore += piece.report.lines;
  }
}

/** `maps` are the tasks of all `round` map stages so far, in order. */
export function verifyMaps(maps: readonly FinishedMap[], round: number): Verdict {
  const piecesByObject = new Map<string, Piece[]>();
  for (const finished of maps) {
    // A task of several whole objects passes as its first: it starts at 0, and is taken as it is.
    const [split] = finished.task.splits;
    if (!split) continue;
    const pieces = piecesByObject.get(split.object.location) ?? [];
    pieces.push({ ...finished, split });
    piecesByObject.set(split.object.location, pieces);
  }
  const verdict: Verdict = { accepted: [], redo: [] };
  for (const pieces of piecesByObject.values()) walkObject(pieces, round, verdict);
  return verdict;
}

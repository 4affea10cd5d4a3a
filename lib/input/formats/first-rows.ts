/** Reading only the start of each object, for a trial of a job. */
import { type RowSink, type Split, type SplitOutcome, withAccept } from './reader.js';

/** Ends the read early. */
class SeenEnough extends Error {}

/** Stops after the batch in which `count` rows are reached, good or bad, as if the object ended there. */
export async function readFirstRows(
  count: number,
  { start, object }: Split,
  sink: RowSink,
  read: (sink: RowSink) => Promise<SplitOutcome>,
): Promise<SplitOutcome> {
  let left = count;
  const take = (rows: number): void => {
    left -= rows;
    if (left <= 0) throw new SeenEnough();
  };
  const counting: RowSink = {
    ...withAccept(sink, async (rowCount, placeOf) => {
      await sink.accept(rowCount, placeOf);
      take(rowCount);
    }),
    reject(row) {
      sink.reject(row);
      take(1);
    },
  };
  try {
    if (start === 0) return await read(counting);
  } catch (error) {
    if (!(error instanceof SeenEnough)) throw error;
  }
  return { nextRecord: object.size, lines: 0, absentColumns: [], otherColumns: [] };
}

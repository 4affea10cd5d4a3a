import { DataError, quote } from '../../../../common/errors.js';
import { type RowSink, withAccept } from '../../reader.js';
import type { Head } from '../open.js';

const MAX_ROW_BYTES = 4096;
/** What spreadsheets and their users call the row, in the commoner languages. */
const LABEL = '(?:grand |sub-? ?)?total(?:s|e|es)?|total g.{1,2}n.{1,2}ral|sum|summe|gesamt(?:summe|ergebnis)?|totaal';
/** A label, with nothing before it but empty cells, and nothing after it but those and numbers. */
const TOTALS = new RegExp(String.raw`^[ ",;\t|]*(${LABEL})[ :"]*[,;\t|][^a-z]*$`, 'i');
const DATE_OR_TIME = /\d[-/:]\d/;

/** Keeps the last row that a split of a CSV or TSV file hands on, where a spreadsheet may have put its totals. */
export class TotalsWatch {
  readonly sink: RowSink;
  #lastRow = '';

  constructor(
    sink: RowSink,
    private readonly head: Head,
  ) {
    const { engine } = sink;
    this.sink = withAccept(sink, (rowCount, placeOf) => {
      const start = engine.exports.scanRowStart(rowCount - 1);
      const bytes = engine.span(start, Math.min(engine.exports.scanPosition() - start, MAX_ROW_BYTES));
      [this.#lastRow = ''] = Buffer.from(bytes)
        .toString()
        .split(/[\r\n]/, 1);
      return sink.accept(rowCount, placeOf);
    });
  }

  /** For the split that reached the file's end. Counted as an event, a row of totals would double every sum. */
  checkLastRow(): void {
    const row = this.#lastRow;
    const label = TOTALS.exec(row)?.[1];
    if (label === undefined || !/^[A-Z]/.test(label) || !/\d/.test(row) || DATE_OR_TIME.test(row)) return;
    if (this.#isOrdinaryValue(label)) return;
    throw new DataError(
      `${this.head.location} ends with what looks like a row of totals: ${quote(row)}. ` +
        'Delete it, or say which rows count in input.where.',
    );
  }

  /** Whether other rows start with the same word. */
  #isOrdinaryValue(label: string): boolean {
    const { text, isWhole } = this.head;
    const rows = text.split(/[\r\n]+/).slice(1);
    return rows.filter((row) => TOTALS.exec(row)?.[1] === label).length > Number(isWhole);
  }
}

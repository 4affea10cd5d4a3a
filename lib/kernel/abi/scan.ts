/** What the text scanners and their readers share. */

export const MAX_RECORD_BYTES = 16 << 20;
export const MAX_JSON_DEPTH = 512;
/** In place of a JSON node's column: its value is the list of `input.unnest`. */
export const LIST_OF_ROWS = -2;
export const NO_FIELD = -1;

/** Why a scanner returned. */
export enum ScanStop {
  /** The batch is full, or the next record belongs to another split. */
  Enough = 0,
  /** The next record, if there is one, runs past the bytes at hand. */
  Starved = 1,
  FieldCount = 2,
  UnclosedQuote = 3,
  TextAfterQuote = 4,
  Encoding = 5,
  JsonSyntax = 6,
  JsonDepth = 7,
  NotAnObject = 8,
  ObjectAsValue = 9,
  LoneSurrogate = 10,
  LogSyntax = 11,
  TooLong = 12,
  /** The scanner may have gone some way past it. */
  ChangedHeader = 13,
  NotAList = 14,
  /** The list of rows comes twice, or lies in another list. */
  NotOneList = 15,
  /** No fault: the scanner stands at the closing bracket of a list that it was told to enter. */
  LongListEnd = 16,
  /** A quoted field holds line ends, yet each of the record's lines could be a row. */
  QuoteOverRows = 17,
}

/** What a quote at the start of a delimited field means. */
export enum Quotes {
  Enclose = 0,
  /** The writer may have known no quoting, so two stray quotes must not join the rows between them. */
  Doubtful = 1,
  Text = 2,
}

/** How the bytes of a cell become UTF-8. */
export enum CellEncoding {
  Utf8 = 0,
  Windows1252 = 1,
  /** Decided cell by cell, so that no split point can change the outcome. */
  Utf8OrWindows1252 = 2,
}

/** The share of a log's field that a column takes. */
export enum FieldPart {
  Whole = 0,
  /** The three parts of `GET /path HTTP/1.1`. */
  Method = 1,
  Url = 2,
  Protocol = 3,
  /** The two parts of `address:port`. */
  Address = 4,
  Port = 5,
  /** This field, a date, and the next, a time in UTC, as one ISO 8601 timestamp. */
  DateAndTime = 6,
  /** The first IP address of a list. With none, the column keeps what an earlier pick gave it. */
  FirstAddress = 7,
  /** The two parts of `example.com/a`. */
  BeforePath = 8,
  FromPath = 9,
  /** The two parts of `/a?b=c`. */
  BeforeQuery = 10,
  Query = 11,
  /** The whole field, even if it is a dash. */
  Verbatim = 12,
}

export enum LineLayout {
  /** The line is the one field. */
  Whole = 0,
  /** Fields end at a space, unless they are in quotes or square brackets. */
  Spaces = 1,
  Tabs = 2,
  /** Fields end at a space, and quotes are text. */
  Words = 3,
  /** Fields end as a list of steps says. */
  Template = 4,
  /** The same, but the last field may also end with the line. */
  OpenTemplate = 5,
}

export enum HeaderKind {
  None = 0,
  /** Lines that start with `#` are comments, and one that starts with `#Fields:` names the fields. */
  Directive = 1,
  /** A line of lower-case names. */
  Names = 2,
}

/** Where a template's text does not end the field before it. */
export enum FieldEnd {
  Plain = 0,
  /** After a backslash. */
  Quoted = 1,
  /** Between the items of `a, b : c`. */
  List = 2,
}

/**
 * A step of a template is the fixed text that follows a field. `inner` is how often the field itself holds that text.
 *
 *   0      4        8          12      16
 *   | text | length | FieldEnd | inner |
 */
export const STEP_TEXT = 0;
export const STEP_LENGTH = 4;
export const STEP_END = 8;
export const STEP_INNER = 12;
export const STEP_BYTES = 16;

export enum JsonLayout {
  /** Objects, each on one line, with or without line ends between them. */
  Compact = 0,
  /** Objects spread over lines, each starting at the left margin. */
  Indented = 1,
  Array = 2,
}

/**
 * A pick sends one field of each record to one column. A list of picks ends with field -1. It is sorted by field,
 * but for a template.
 *
 *   0       4        8      12
 *   | field | column | part |
 */
export const PICK_FIELD = 0;
export const PICK_COLUMN = 4;
export const PICK_PART = 8;
export const PICK_BYTES = 12;

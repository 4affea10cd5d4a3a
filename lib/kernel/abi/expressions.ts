/**
 * A compiled expression is a tree of nodes. All fields are 32 bits wide.
 *
 *   node:  | Op | argument count | option | table | address of each argument … |
 *   step:  | StepKind | root | picked value | address of the results | column count | address of each column … |
 *   table: | cell count | unused | cells … |
 *
 * A constant keeps its cell in place of `option` and `table`.
 */
export const NODE_HEADER_BYTES = 16;
export const STEP_HEADER_BYTES = 20;
export const TABLE_HEADER_BYTES = 8;

export enum Op {
  Constant,
  /** `option` is its position among the step's columns. */
  Column,
  /** Remembers what its second argument gives for each value of its first. `option` is 1 to do so in any format. */
  Memo,
  And,
  Or,
  Not,
  IsNull,
  ToTruth,
  /** `option` holds the Order bits for which a comparison is true. */
  CompareText,
  CompareNumbers,
  /** `table` holds the texts, by length and then by bytes. */
  TextIn,
  NumberIn,
  /** `table` holds the pieces between `%` signs. `option` is 1 to ignore case. */
  Like,
  Coalesce,
  Case,
  /** `option` is 1 to compare as numbers. */
  NullIf,
  Concat,
  Lower,
  Upper,
  Trim,
  /** `option` is a position in NORMAL_FORMS. */
  Normalize,
  Length,
  Substring,
  Replace,
  SplitPart,
  /** `table` is a pattern. `option` is the group to extract, or the table of a replacement's parts. */
  RegexpLike,
  RegexpExtract,
  RegexpReplace,
  UrlHost,
  UrlPath,
  UrlParameter,
  UrlDecode,
  /** `table` holds the steps of the path. */
  JsonScalar,
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  Abs,
  Floor,
  Round,
  /** `option` is 1 if the argument is the job's time column, which `time.format` describes. */
  Hour,
  DayOfWeek,
}

export enum Order {
  Less = 1,
  Equal = 2,
  Greater = 4,
}

/** What a step does with a row whose columns hold lists. */
export enum StepKind {
  /** Gives a list, an item for each position. */
  Each,
  /** Is true if the root is for any combination of items. */
  Any,
  /** Gives the picked value at the first position where the root is true. */
  Pick,
}

/** Kinds of cell that never leave an expression. */
export enum InnerKind {
  /** In a table: a group or an index, in place of the pointer. */
  Position = 12,
  /** Text that is a number with a decimal point, whatever the file's own mark. */
  Number = 13,
  /** The literal `''`, which is not null to the function that takes it. */
  Empty = 14,
  /** A RowFlag, in place of the pointer. */
  Flag = 15,
}

export enum RowFlag {
  Misfit = 1,
  /** The run must stop at a row with either of these. */
  Undecidable = 2,
  TooManyCombinations = 4,
}

export enum LetterCase {
  Lower,
  Upper,
  Folded,
}

/** Stands for `_` in a piece of a `like` pattern. UTF-8 never has this byte. */
export const ANY_CHARACTER = 0xff;

/** What an expression ran out of. */
export enum Limit {
  ValueBytes,
  BatchBytes,
  PatternWork,
}

export const MAX_RESULT_BYTES = 16 << 20;
export const MAX_BATCH_BYTES = 128 << 20;
/** On either side of the point. */
export const MAX_NUMBER_DIGITS = 38;

/**
 * A regular expression, as RE2 compiles it.
 *
 *   pattern:      | start | bytes of marks | is anchored | prefix | prefix bytes | scout, or 0 |
 *   instruction:  | Instruction | next | argument | mark, or -1 |
 *   class:        | 16 bytes: a bit for each ASCII character | folded letter, or 0 | range count | low, high … |
 *   way out:      | 16 bytes: a bit for each ASCII character with which it may go on | instruction |
 *   scout:        | a column for each ASCII character, and one for all others | for each state, the next by column … |
 *
 * The scout's columns and states are offsets in bytes. An instruction that several others lead to has a mark, by which
 * the matcher never tries it twice at one place.
 */
export const INSTRUCTION_BYTES = 16;
export const CLASS_HEADER_BYTES = 24;
export const SCOUT_HEADER_BYTES = 516;

export enum ScoutState {
  /** No match that started earlier can go on. */
  Idle = 0,
  MayMatch = 1,
}

export enum Instruction {
  /** The argument is a class. */
  Character,
  /** A split whose next is a Character that leads straight back. The argument is its way out. It always has a mark. */
  Repeat,
  /** The argument is the instruction to try if `next` fails. */
  Split,
  /** The argument is twice a group's number, plus 1 for its end. */
  Save,
  /** The argument holds Boundary bits. */
  Assert,
  Skip,
  Match,
  Fail,
}

export enum Boundary {
  LineStart = 1,
  LineEnd = 2,
  TextStart = 4,
  TextEnd = 8,
  Word = 16,
  NotWord = 32,
}

export const MAX_GROUPS = 1000;

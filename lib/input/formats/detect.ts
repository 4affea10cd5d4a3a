import { DataError } from '../../common/errors.js';
import type { InputFormat, InputOptions, TableFormat } from '../../job/input-options.js';
import type { Location } from '../../storage/storage.js';
import { matchingColumns } from './column-names.js';
import { delimitedLayout } from './text/delimited/layout.js';
import { jsonLayout } from './text/json/layout.js';
import { cloudFrontLayout, FLOW_HEADER, flowLayout, w3cLayout } from './text/logs/headed.js';
import { albLayout, combinedLayout, elbLayout, plainLinesLayout, s3AccessLayout } from './text/logs/servers.js';
import { snowplowLayout, startsAsSnowplow } from './text/logs/snowplow.js';
import { templateLayout } from './text/logs/template.js';
import type { Head } from './text/open.js';
import type { TextLayout } from './text/scanner.js';

type TextFormat = Exclude<InputFormat, 'parquet' | 'avro' | TableFormat>;

const LAYOUTS: Record<TextFormat, (head: Head, options: InputOptions, wanted: string[]) => TextLayout> = {
  csv: delimitedLayout,
  tsv: delimitedLayout,
  jsonl: jsonLayout,
  json: jsonLayout,
  lines: (head, options) => plainLinesLayout(head, options.columns?.[0]),
  combined: combinedLayout,
  cloudfront: cloudFrontLayout,
  alb: albLayout,
  w3c: w3cLayout,
  's3-access': s3AccessLayout,
  elb: elbLayout,
  'vpc-flow': flowLayout,
  snowplow: snowplowLayout,
};

/** How each format starts. A log's first line may have been cut by rotation, so its second counts too. */
const SIGNATURES: [TextFormat, RegExp][] = [
  ['json', /^\s*(\[\s*)?\{\s*("|\}\s*($|[\]{,]))|^\s*\[\s*\]\s*$/],
  ['cloudfront', /^(#Version:.*\s+)?#Fields:.*(\s*$|\s+(#.*\s+)*.*\t)/],
  ['w3c', /^(#.*\s+)*#Fields:/],
  ['combined', /^\s*(.*[\r\n]+)?[^\s,;"]+ ((\S+ ){2,3}|(\S+ )?- [^-\s"][^"\r\n]* )\[\d\d\/\w{3}\/\d{4}:[^\]]+\] "/],
  ['s3-access', /^\s*(.*[\r\n]+)?[^\s,;"]+ \S+ \[\d\d\/\w{3}\/\d{4}:[^\]]+\] \S+ \S+ \S+ [A-Z\d]+\.\S+ /],
  ['alb', /^\s*(.*[\r\n]+)?[a-z2]+ \d{4}-\d\d-\d\dT\S+ app\//],
  ['elb', /^\s*(.*[\r\n]+)?\d{4}-\d\d-\d\dT\S+Z \S+ \S+:\d+ \S+ (-?[\d.]+ ){3}/],
  ['vpc-flow', FLOW_HEADER],
  ['vpc-flow', /^\s*(.*[\r\n]+)?2 (\d{12}|unknown) eni-\w+ (\S+ ){7}\d{10} \d{10} /],
];
const SIGNATURE_BYTES = 1 << 12;

/** A mark made of letters counts only with a control character after it. */
const BINARY_FORMATS: [string, RegExp][] = [
  ['an ORC file', /^ORC.{0,32}[^\t\n\r -\xff]/s],
  ['an Arrow file', /^ARROW1\0/],
  ['a SQLite database', /^SQLite format 3\0/],
  ['a tar archive', /^.{257}ustar[\0 ]/s],
  ['an Excel 97 workbook', /^\xd0\xcf.\xe0\xa1\xb1/],
];

/** Whether the job or the object's name says that it is Parquet, which spares a read. */
export function isCalledParquet(location: Location, { format }: InputOptions): boolean {
  return format === undefined ? /\.parquet$/i.test(location) : format === 'parquet';
}

/** A header may well start with the letters of Parquet's mark, but goes on as text. */
export function startsAsParquet({ text }: Head): boolean {
  return /^PAR[1E].{0,64}[^\t\n\r -\xff]/s.test(text);
}

export function startsAsAvro({ text }: Head): boolean {
  return text.startsWith('Obj\x01');
}

/** Works out how to read an object that is text. `wanted` are the names that the job asks for. */
export function layoutOf(head: Head, options: InputOptions, wanted: string[]): TextLayout {
  const start = head.text.slice(head.start, SIGNATURE_BYTES);
  const binary = BINARY_FORMATS.find(([, signature]) => signature.test(start));
  if (binary) throw new DataError(`${head.location} is ${binary[0]}. Give the data as Parquet, CSV or JSON files.`);

  const layout = chooseLayout(start, head, options, wanted);
  if (options.unnest === undefined || layout.lists) return layout;
  throw new DataError(`${head.location} is ${layout.format}, which has no lists for input.unnest.`);
}

function chooseLayout(start: string, head: Head, options: InputOptions, wanted: string[]): TextLayout {
  if (options.logFormat !== undefined) return templateLayout(head, options.logFormat);
  const format = options.format ?? detectFormat(start, head, options);
  if (format !== undefined && format in LAYOUTS) return LAYOUTS[format as TextFormat](head, options, wanted);
  const table = delimitedLayout(head, options, wanted);
  const lacksLine = wanted.includes('line') && matchingColumns('line', table.names).length === 0;
  if (!lacksLine || options.columns) return table;
  if (table.names.length === 1 && !/\.[ct]sv(\.\w+)?$/i.test(head.location)) return plainLinesLayout(head);
  return { ...table, missingColumnAdvice: 'To read each line as one value, set input.format to "lines".' };
}

/** Nothing marks delimited text as such. */
function detectFormat(start: string, head: Head, options: InputOptions): TextFormat | undefined {
  const { location } = head;
  if (/\.(json|jsonl|ndjson)(\.\w+)?$/i.test(location) && !/\.[ct]sv$/i.test(location)) return 'json';
  if (options.columns || options.separator) return undefined;
  return (
    SIGNATURES.find(([, signature]) => signature.test(start))?.[0] ?? (startsAsSnowplow(head) ? 'snowplow' : undefined)
  );
}

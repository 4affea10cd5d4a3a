import type { InputFormat } from '../../../job/input-options.js';
import { FieldPart, LineLayout } from '../../../kernel/abi/scan.js';
import { findColumn } from '../column-names.js';
import type { Head } from './open.js';
import { type FieldPick, type TextLayout, writePicks } from './scanner.js';

const NO_LIMIT = 2 ** 31 - 1;

/** A format with one record on each line. */
interface LineFormat {
  format: InputFormat;
  layout: LineLayout;
  fields: string[];
  /** Further columns, each a part of a field. */
  parts?: [name: string, field: string, part: FieldPart][];
  /** Fields that are always in quotes or brackets. */
  enclosed?: string[];
  /** The `#Fields:` line that names them, one character for each byte. */
  fieldsLine?: string;
  minFields: number;
  maxFields: number;
  /** To follow "expected". */
  description: string;
}

const words = (text: string): string[] => text.trim().split(/\s+/);

const REQUEST_PARTS: NonNullable<LineFormat['parts']> = [
  ['method', 'request', FieldPart.Method],
  ['url', 'request', FieldPart.Url],
  ['protocol', 'request', FieldPart.Protocol],
];

/** The common log format is the same, less the last two fields. */
const COMBINED: LineFormat = {
  format: 'combined',
  layout: LineLayout.Spaces,
  fields: words('ip ident user time request status bytes referer user_agent'),
  parts: REQUEST_PARTS,
  enclosed: words('time request referer user_agent'),
  minFields: 7,
  maxFields: NO_LIMIT,
  description: 'ip ident user [time] "request" status bytes "referer" "user_agent"',
};

const ALB: LineFormat = {
  format: 'alb',
  layout: LineLayout.Spaces,
  fields: words(`
    type time elb client target request_processing_time target_processing_time response_processing_time
    elb_status_code target_status_code received_bytes sent_bytes request user_agent ssl_cipher ssl_protocol
    target_group_arn trace_id domain_name chosen_cert_arn matched_rule_priority request_creation_time
    actions_executed redirect_url error_reason target_port_list target_status_code_list classification
    classification_reason conn_trace_id`),
  parts: [
    ['client_ip', 'client', FieldPart.Address],
    ['client_port', 'client', FieldPart.Port],
    ['target_ip', 'target', FieldPart.Address],
    ['target_port', 'target', FieldPart.Port],
    ...REQUEST_PARTS,
  ],
  enclosed: words('request user_agent trace_id'),
  minFields: 18,
  maxFields: NO_LIMIT,
  description: 'the 18 or more fields of an Application Load Balancer log',
};

/** For a file that has lost its `#Fields` line. */
const CLOUDFRONT_FIELDS = words(`
  date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent)
  cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken
  x-forwarded-for ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version fle-status
  fle-encrypted-fields c-port time-to-first-byte x-edge-detailed-result-type sc-content-type sc-content-len
  sc-range-start sc-range-end`);

export const combinedLayout = (head: Head): TextLayout => lineLayout(head, COMBINED);

export const albLayout = (head: Head): TextLayout => lineLayout(head, ALB);

export function cloudFrontLayout(head: Head): TextLayout {
  const [fieldsLine, declared] = /^#Fields:(.*)/m.exec(head.text.slice(head.start)) ?? [];
  const fields = declared === undefined ? CLOUDFRONT_FIELDS : words(declared);
  const hasDateThenTime = fields[fields.indexOf('time') - 1] === 'date' && !fields.includes('timestamp');
  return lineLayout(head, {
    format: 'cloudfront',
    layout: LineLayout.Tabs,
    fields,
    fieldsLine,
    parts: hasDateThenTime ? [['timestamp', 'date', FieldPart.DateAndTime]] : [],
    minFields: fields.length,
    maxFields: declared === undefined ? NO_LIMIT : fields.length,
    description: `the ${fields.length} tab-separated fields of a CloudFront log`,
  });
}

export function plainLinesLayout(head: Head, name = 'line'): TextLayout {
  const format = { layout: LineLayout.Whole, fields: [name], minFields: 1, maxFields: 1, description: 'one value' };
  return lineLayout(head, { format: 'lines', ...format });
}

function lineLayout(head: Head, line: LineFormat): TextLayout {
  const { fields, parts = [], enclosed = [], fieldsLine = '' } = line;
  const sources = [
    ...fields.map((name, field) => ({ name, field, part: FieldPart.Whole })),
    ...parts.map(([name, field, part]) => ({ name, field: fields.indexOf(field), part })),
  ];
  const names = sources.map(({ name }) => name);
  return {
    format: line.format,
    names,
    isOpenEnded: false,
    dataStart: head.start,
    isSplittable: true,
    start({ engine, allocations }, columns) {
      const kernel = engine.exports;
      const picks = columns.flatMap((name, column): FieldPick[] => {
        const source = sources[findColumn(name, names, head.location) ?? -1];
        return source ? [{ ...source, column }] : [];
      });
      const enclosedBits = enclosed.reduce((bits, name) => bits | (1 << fields.indexOf(name)), 0);
      kernel.configureLines(line.layout, line.minFields, line.maxFields, enclosedBits, writePicks(allocations, picks));
      kernel.setFieldsLine(allocations.copy(Buffer.from(fieldsLine, 'latin1')), fieldsLine.length);
      return { scan: kernel.scanLineRecords, seek: kernel.seekLine, expectedFields: line.description };
    },
  };
}

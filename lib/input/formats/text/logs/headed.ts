/** Logs that name their own fields. */
import { DataError } from '../../../../common/errors.js';
import { FieldPart, HeaderKind, LineLayout } from '../../../../kernel/abi/scan.js';
import type { Head } from '../open.js';
import type { TextLayout } from '../scanner.js';
import { type LineFormat, lineLayout, type Part, picksOf, startLines, words } from './layout.js';

const FIELDS_LINE = /^#Fields:.*/m;
/** Past the last field of any line, so that its column is null. */
const NO_FIELD = 2 ** 31 - 1;

/** For a file that has lost its `#Fields` line. */
const CLOUDFRONT_FIELDS = words(`
  date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent)
  cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken
  x-forwarded-for ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version fle-status
  fle-encrypted-fields c-port time-to-first-byte x-edge-detailed-result-type sc-content-type sc-content-len
  sc-range-start sc-range-end`);

/** The default format, which has no header when it comes by way of CloudWatch or Firehose. */
const FLOW_FIELDS = words(`
  version account-id interface-id srcaddr dstaddr srcport dstport protocol packets bytes start end action log-status`);

/** Names, of which two are a flow log's own. */
const FLOW_NAME = '(?:(?:pkt-)?(?:src|dst)addr|(?:src|dst)port|interface-id|log-status|flow-direction)';
export const FLOW_HEADER = new RegExp(`^(?=[a-z -]+[\r\n])(?:[a-z-]+ )*?${FLOW_NAME} (?:[a-z-]+ )*?${FLOW_NAME}\\s`);

function directedFormat(line: string | undefined): Pick<LineFormat, 'fields' | 'parts' | 'header'> {
  const fields = line === undefined ? CLOUDFRONT_FIELDS : words(line.slice('#Fields:'.length));
  const hasDateThenTime = fields[fields.indexOf('time') - 1] === 'date' && !fields.includes('timestamp');
  const parts: Part[] = hasDateThenTime ? [['timestamp', 'date', FieldPart.DateAndTime]] : [];
  return { fields, parts, header: { kind: HeaderKind.Directive, line: line ?? '' } };
}

export function cloudFrontLayout(head: Head): TextLayout {
  const named = directedFormat(FIELDS_LINE.exec(head.text.slice(head.start))?.[0]);
  const description = `the ${named.fields.length} tab-separated fields of a CloudFront log`;
  return lineLayout(head, { format: 'cloudfront', layout: LineLayout.Tabs, ...named, description });
}

/** The standard puts text in quotes, but IIS does not: it writes `+` for a space, and a quote as it came. */
function w3cSeparation(text: string): LineLayout {
  if (/^[^#\r\n].*/m.exec(text)?.[0].includes('\t')) return LineLayout.Tabs;
  return /^#Software: Microsoft/m.test(text) ? LineLayout.Words : LineLayout.Spaces;
}

export function w3cLayout(head: Head): TextLayout {
  const text = head.text.slice(head.start);
  const formatOf = (header: string): LineFormat => ({
    format: 'w3c',
    layout: w3cSeparation(text),
    ...directedFormat(FIELDS_LINE.exec(header)?.[0]),
    description: 'the fields that the #Fields line names',
  });
  if (!FIELDS_LINE.test(text)) throw new DataError(`${head.location} has no #Fields line, so it is not a W3C log.`);
  const layout = lineLayout(head, formatOf(text));
  return {
    ...layout,
    // A server writes a new header when its fields change, which only a reader that starts at the top can follow.
    isSplittable: false,
    start(setup, columns) {
      const first = picksOf(formatOf(text), columns, head);
      const followHeader = (header: string): void => {
        const picks = picksOf(formatOf(header), columns, head);
        const dropped = first.filter(({ column }) => !picks.some((pick) => pick.column === column));
        startLines(setup, formatOf(header), [...picks, ...dropped.map((pick) => ({ ...pick, field: NO_FIELD }))]);
      };
      return { ...layout.start(setup, columns), followHeader };
    },
  };
}

export function flowLayout(head: Head): TextLayout {
  const [line = ''] = /^[a-z][a-z_ -]*(?=[\r\n]|$)/.exec(head.text.slice(head.start)) ?? [];
  const fields = line === '' ? FLOW_FIELDS : words(line);
  return lineLayout(head, {
    format: 'vpc-flow',
    layout: LineLayout.Words,
    fields,
    header: { kind: HeaderKind.Names, line: line || FLOW_FIELDS.join(' ') },
    description: `the ${fields.length} fields of a VPC flow log`,
  });
}

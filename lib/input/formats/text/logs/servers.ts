/** Logs whose fields are fixed, and plain lists. */
import { FieldPart, LineLayout } from '../../../../kernel/abi/scan.js';
import type { Head } from '../open.js';
import type { TextLayout } from '../scanner.js';
import { CLIENT_PARTS, type LineFormat, lineLayout, type Part, REQUEST_PARTS, words } from './layout.js';

/** Enough lines to outvote one that is cut short or odd. */
const SAMPLE_BYTES = 1 << 14;
/** Up to the time, or to a user's name: that may hold spaces, so the count of fields does not tell these apart. */
const COMBINED_START = /^\S+ (\S+ \S+ \[|- [^-\s[])/gm;
const VHOST_START = /^\S+ (?!- [^-\s])\S+ (\S+ \S+ \[|- [^-\s[])/gm;

const addressAndPort = (field: string): Part[] => [
  [`${field}_ip`, field, FieldPart.Address],
  [`${field}_port`, field, FieldPart.Port],
];

/** The common log format ends at `bytes`, and only nginx's default goes on to X-Forwarded-For. */
const COMBINED: LineFormat = {
  format: 'combined',
  layout: LineLayout.Spaces,
  fields: words('ip ident user time request status bytes referer user_agent x_forwarded_for'),
  parts: [...REQUEST_PARTS, ...CLIENT_PARTS],
  aliases: { forwarded_for: 'x_forwarded_for', http_x_forwarded_for: 'x_forwarded_for' },
  enclosed: words('time request referer user_agent'),
  user: 'user',
  minFields: 7,
  description: 'ip ident user [time] "request" status bytes "referer" "user_agent"',
};

const VHOST_COMBINED: LineFormat = {
  ...COMBINED,
  fields: ['server', ...COMBINED.fields],
  parts: [
    ['vhost', 'server', FieldPart.Address],
    ['port', 'server', FieldPart.Port],
    ...REQUEST_PARTS,
    ...CLIENT_PARTS,
  ],
  aliases: { ...COMBINED.aliases, host: 'vhost' },
  minFields: 8,
  description: `vhost:port ${COMBINED.description}`,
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
  parts: [...addressAndPort('client'), ...addressAndPort('target'), ...REQUEST_PARTS],
  enclosed: words('request user_agent trace_id'),
  minFields: 18,
  description: 'the 18 or more fields of an Application Load Balancer log',
};

const ELB: LineFormat = {
  format: 'elb',
  layout: LineLayout.Spaces,
  fields: words(`
    time elb client backend request_processing_time backend_processing_time response_processing_time
    elb_status_code backend_status_code received_bytes sent_bytes request user_agent ssl_cipher ssl_protocol`),
  parts: [...addressAndPort('client'), ...addressAndPort('backend'), ...REQUEST_PARTS],
  aliases: { timestamp: 'time' },
  enclosed: words('request user_agent'),
  minFields: 12,
  description: 'the 12 or more fields of a Classic Load Balancer log',
};

/** What S3 does by itself, such as expiry, has a bare dash for its request line. */
const S3_ACCESS: LineFormat = {
  format: 's3-access',
  layout: LineLayout.Spaces,
  fields: words(`
    bucket_owner bucket time remote_ip requester request_id operation key request status error_code bytes_sent
    object_size total_time turn_around_time referer user_agent version_id host_id signature_version cipher_suite
    authentication_type host_header tls_version access_point_arn acl_required`),
  parts: REQUEST_PARTS,
  aliases: { ip: 'remote_ip', client_ip: 'remote_ip', request_uri: 'request', http_status: 'status' },
  enclosed: ['time'],
  minFields: 18,
  description: 'the 18 or more fields of an S3 access log',
};

export function combinedLayout(head: Head): TextLayout {
  const text = head.text.slice(head.start, SAMPLE_BYTES);
  const count = (start: RegExp): number => text.match(start)?.length ?? 0;
  return lineLayout(head, count(VHOST_START) > count(COMBINED_START) ? VHOST_COMBINED : COMBINED);
}

export const albLayout = (head: Head): TextLayout => lineLayout(head, ALB);

export const elbLayout = (head: Head): TextLayout => lineLayout(head, ELB);

export const s3AccessLayout = (head: Head): TextLayout => lineLayout(head, S3_ACCESS);

export function plainLinesLayout(head: Head, name = 'line'): TextLayout {
  const parts: Part[] = [[name, name, FieldPart.Verbatim]];
  return lineLayout(head, {
    format: 'lines',
    layout: LineLayout.Whole,
    fields: [name],
    parts,
    description: 'one value',
  });
}

/** Logs of AWS and of Cloudflare. */
import { COUNT, distinct, type Preset, type Shape, sum } from './preset.js';

/** An Identity Center user, a service and another account have no ARN, and some records name only the account. */
const PRINCIPAL_FIELDS = ['arn', 'onBehalfOf.userId', 'invokedBy', 'principalId', 'accountId'];

export const cloudTrail: Preset = {
  name: 'CloudTrail',
  files: /(^|\/)CloudTrail\//,
  sideFiles: /CloudTrail-/,
  shapes: [
    {
      sign: ['Records.eventTime', 'Records.eventName'],
      input: { unnest: 'Records' },
      time: ['Records.eventTime'],
      derive: {
        principal: [`coalesce(${PRINCIPAL_FIELDS.map((field) => `Records.userIdentity.${field}`).join(', ')})`],
      },
      dimensions: { source: 'Records.eventSource', event: 'Records.eventName', region: 'Records.awsRegion' },
      metrics: { principals: distinct('principal'), events: COUNT },
    },
  ],
};

export const cloudWatchLogs: Preset = {
  name: 'CloudWatch Logs',
  sideFiles: /(^|\/)(errors?|[a-z-]+-failed)\//,
  shapes: [
    {
      sign: ['messageType', 'logGroup', 'logEvents.timestamp', 'logEvents.message'],
      input: { unnest: 'logEvents' },
      where: "messageType = 'DATA_MESSAGE'",
      time: ['logEvents.timestamp'],
      message: 'logEvents.message',
      dimensions: { log_group: 'logGroup' },
      metrics: { streams: distinct('logStream'), events: COUNT },
    },
  ],
};

const FLOW: Omit<Shape, 'sign'> = {
  // The other rows only say that an interval had no traffic, or was skipped.
  where: "log_status = 'OK'",
  time: ['start', 'end'],
  derive: { source: ['srcaddr', 'pkt_srcaddr'] },
  dimensions: { action: 'action', protocol: 'protocol' },
  metrics: { sources: distinct('source'), flows: COUNT, bytes: sum('bytes') },
};

export const vpcFlow: Preset = {
  name: 'VPC flow logs',
  files: /vpcflowlogs/,
  shapes: [
    { ...FLOW, sign: 'vpc-flow' },
    { ...FLOW, sign: ['srcaddr'], input: { nulls: ['-'] } },
  ],
};

export const s3Access: Preset = {
  name: 'S3 server access logs',
  shapes: [
    {
      sign: 's3-access',
      time: ['time'],
      dimensions: { bucket: 'bucket', operation: 'operation', status: 'status' },
      metrics: {
        clients: distinct('remote_ip'),
        requests: COUNT,
        bytes: sum('bytes_sent'),
      },
    },
  ],
};

export const waf: Preset = {
  name: 'AWS WAF',
  files: /WAFLogs\//,
  shapes: [
    {
      sign: ['timestamp', 'action', 'httpRequest.clientIp'],
      time: ['timestamp'],
      dimensions: { action: 'action', rule: 'terminatingRuleId', country: 'httpRequest.country' },
      metrics: { clients: distinct('httpRequest.clientIp'), requests: COUNT },
    },
  ],
};

const BALANCED_REQUEST: Omit<Shape, 'sign'> = {
  time: ['time'],
  dimensions: { elb: 'elb', status: 'elb_status_code' },
  metrics: { clients: distinct('client_ip'), requests: COUNT, bytes: sum('sent_bytes') },
};

export const loadBalancer: Preset = {
  name: 'Elastic Load Balancing',
  files: /elasticloadbalancing/,
  sideFiles: /TestFile$|(^|\/)(conn|health_check)_log/,
  globs: ['[0-9]*'],
  shapes: [
    { ...BALANCED_REQUEST, sign: 'alb' },
    { ...BALANCED_REQUEST, sign: 'elb' },
  ],
};

const EDGE_REQUEST: Omit<Shape, 'sign' | 'time'> = {
  dimensions: { host: 'x-host-header', status: 'sc-status', result: 'x-edge-result-type' },
  metrics: { clients: distinct('c-ip'), requests: COUNT, bytes: sum('sc-bytes') },
};

export const cloudFront: Preset = {
  name: 'CloudFront',
  shapes: [
    { ...EDGE_REQUEST, sign: 'cloudfront', time: ['timestamp', 'date'] },
    // Standard logging also writes JSON and Parquet.
    {
      ...EDGE_REQUEST,
      sign: ['c-ip', 'x-edge-location'],
      input: { nulls: ['-'] },
      time: ['timestamp'],
      derive: { timestamp: ['timestamp', "date || 'T' || time || 'Z'"] },
    },
  ],
};

export const cloudflare: Preset = {
  name: 'Cloudflare Logpush',
  sideFiles: /ownership-challenge|(^|\/)test[^/]*$/,
  leastBytes: 64,
  globs: ['[0-9]*'],
  shapes: [
    {
      sign: ['ClientIP', 'EdgeStartTimestamp'],
      // The test that set-up sends may be named like any log.
      where: 'EdgeStartTimestamp is not null',
      time: ['EdgeStartTimestamp'],
      dimensions: { host: 'ClientRequestHost', country: 'ClientCountry', status: 'EdgeResponseStatus' },
      metrics: { clients: distinct('ClientIP'), requests: COUNT, bytes: sum('EdgeResponseBytes') },
    },
  ],
};

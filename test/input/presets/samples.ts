/** The same made-up events, as each vendor would write them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { openDuckDb, sqlText } from '../../support/duckdb.js';
import { tempFolder } from '../../support/folders.js';
import { seededRandom } from '../../support/random.js';

export const DAYS = ['2026-02-28', '2026-03-01', '2026-03-02'];

/** Nobody signs in on the first day. Each later day's folder starts with a few late events of the day before. */
function eventsOf(day, index) {
  const random = seededRandom(index + 1);
  return Array.from({ length: 90 }, (_, row) => {
    const number = random.below(40 + 15 * index);
    const at = Date.parse(day) + (index > 0 && row < 4 ? -60_000 : row * 900_000) + 123;
    const user = at >= Date.parse(DAYS[1]) && number % 3 > 0 ? `user-${number}` : null;
    const device = user ? `device-${number}-${random.below(2)}` : `device-${number}`;
    const iso = new Date(at).toISOString();
    const country = row % 7 === 6 ? null : random.pick(['DE', 'FR']);
    const event = random.pick(['view', 'buy']);
    return {
      id: `${index}-${row}`,
      number,
      at,
      iso,
      user,
      device,
      person: user ?? device,
      ip: `192.0.2.${number}`,
      country,
      event,
    };
  });
}

const EVENTS = DAYS.map(eventsOf);

/** For each day, how many different visitors and how many events. */
export const TRUTH = DAYS.map((day) => {
  const events = EVENTS.flat().filter(({ iso }) => iso.startsWith(day));
  return [day, new Set(events.map(({ number }) => number)).size, events.length];
});

/** Calls `write` for each half of each day's folder, and gathers the files. */
async function eachPart(write, sideFiles = {}) {
  const files = { ...sideFiles };
  for (const [index, day] of DAYS.entries()) {
    const [y, m, d] = day.split('-');
    for (const part of [0, 1]) {
      const events = EVENTS[index].slice(45 * part, 45 * part + 45);
      Object.assign(
        files,
        await write(events, { day, part, index, y, m, d, ymd: y + m + d, folders: `${y}/${m}/${d}` }),
      );
    }
  }
  return files;
}

const lines = (events, line) => `${events.map(line).join('\n')}\n`;
const jsonLines = (events, record) => lines(events, (event) => JSON.stringify(record(event)));
const gzipped = (events, record) => gzipSync(jsonLines(events, record));
const seconds = ({ at }) => Math.floor(at / 1000);
const spaced = ({ iso }) => iso.slice(0, -1).replace('T', ' ');
const logTime = ({ at }) => new Date(at).toUTCString().replace(/.*, (..) (...) (....) (.*) GMT/, '$1/$2/$3:$4 +0000');

async function parquet(events, record, columns = '*') {
  const folder = tempFolder({ 'in.json': jsonLines(events, record) });
  const [from, to] = ['in.json', 'out.parquet'].map((name) => join(folder, name));
  const duckDb = await openDuckDb({ threads: '1' });
  await duckDb.all(`copy (select ${columns} from read_json(${sqlText(from)})) to ${sqlText(to)}`);
  duckDb.close();
  return readFileSync(to);
}

const call = (e, userId) => ({
  type: e.event === 'buy' ? 'track' : 'page',
  event: e.event === 'buy' ? 'Order Completed' : undefined,
  messageId: e.id,
  userId,
  anonymousId: e.user && e.number % 5 === 0 ? undefined : e.device,
  context: { ip: e.ip },
  originalTimestamp: '2001-01-01T00:00:00.000Z',
  timestamp: e.iso,
  receivedAt: new Date(e.at + 7_200_000).toISOString(),
});

/** A title that opens a quote, and one that closes it on the next line. */
function snowplowLine(e, row) {
  const values = {
    1: 'shop',
    2: 'web',
    3: spaced(e),
    4: spaced({ iso: '2026-03-09T00:00:00.000Z' }),
    7: e.id,
    13: e.user,
    16: e.device,
  };
  Object.assign(values, {
    19: e.country,
    31: row % 2 ? 'size 5"' : '"Hats',
    53: '{"data":[]}',
    124: e.device,
    125: spaced(e),
    127: e.event,
  });
  return Array.from({ length: 131 }, (_, field) => values[field + 1] ?? '').join('\t');
}

const ga4Event = (e, text) => ({
  event_date: e.iso.slice(0, 10).replaceAll('-', ''),
  event_timestamp: text(e.at * 1000),
  event_name: e.event,
  event_params: [
    { key: 'ga_session_id', value: { int_value: text(7) } },
    { key: 'page_location', value: { string_value: `https://example.com/${e.event}?id=${e.id}` } },
  ],
  user_id: e.user ?? (text === String ? undefined : null),
  user_pseudo_id: e.device,
  device: { category: 'mobile' },
  geo: { country: e.country ?? undefined },
});

const postHogEvent = (e) => ({
  uuid: e.id,
  event: e.event,
  distinct_id: e.device,
  person_id: `person-${e.number}`,
  timestamp: e.iso.replace('Z', '000+00:00'),
  properties: { $geoip_country_code: e.country },
});
const interval = (day, part) => `${day}T${part}0:00:00+00:00-${day}T${part}1:00:00+00:00`;

function trailRecord(e) {
  const identities = [
    { arn: `arn:aws:iam::1:user/${e.number}`, accountId: '1' },
    { type: 'IdentityCenterUser', accountId: '1', onBehalfOf: { userId: `u-${e.number}` } },
    { type: 'AWSAccount', principalId: '', accountId: `10${e.number}` },
    { invokedBy: `s${e.number}.amazonaws.com` },
    { principalId: `AIDA${e.number}` },
  ];
  return {
    userIdentity: identities[e.number % identities.length],
    eventTime: e.iso,
    eventSource: 's3.amazonaws.com',
    eventName: e.event,
    awsRegion: 'us-east-1',
    eventID: e.id,
  };
}

function subscription(events, message) {
  const envelope = (messageType, logGroup, logEvents) =>
    gzipSync(
      JSON.stringify({ messageType, owner: '1', logGroup, logStream: logGroup, subscriptionFilters: [], logEvents }),
    );
  const logEvents = events.map((e) => ({ id: e.id, timestamp: e.at, message: message(e) }));
  const control = envelope('CONTROL_MESSAGE', '', [
    { id: '', timestamp: events[9].at, message: 'CWL CONTROL MESSAGE: Checking health' },
  ]);
  return Buffer.concat([
    control,
    envelope('DATA_MESSAGE', '/app', logEvents.slice(0, 20)),
    envelope('DATA_MESSAGE', '/app', logEvents.slice(20)),
  ]);
}

const firehose = (message) => () =>
  eachPart((events, { folders, day, part }) => ({
    [`logs/${folders}/0${part}/stream-1-${day}-0${part}-00-00-ab12${part ? '.gz' : ''}`]: (part
      ? gzipSync
      : Buffer.from)(subscription(events, message)),
  }));

const flowLog = (header, line, noData) => () =>
  eachPart((events, { folders, ymd, part }) => ({
    [`AWSLogs/123456789012/vpcflowlogs/eu-west-1/${folders}/123456789012_vpcflowlogs_eu-west-1_fl-1_${ymd}T0${part}00Z_ab.log.gz`]:
      gzipSync(`${header}\n${noData(events[9])}\n${lines(events, line)}`),
  }));

const accessLine = (e) =>
  `79a5 photos [${logTime(e)}] ${e.ip} ${e.user ?? '-'} ${e.id} REST.GET.OBJECT a.jpg "GET /a.jpg HTTP/1.1" 200 - 113 113 7 - "-" "cli/2" - s9= SigV4 AES AuthHeader h TLSv1.3 - -`;
const balanced = (e) =>
  `${e.ip}:${1024 + (e.at % 9973)} 10.0.0.1:80 0.001 0.002 0.000 200 200 34 366 "GET https://example.com:443/ HTTP/2.0" "curl/8" - -`;

const logpush = (time) => () =>
  eachPart(
    (events, { ymd, part }) => ({
      [`http/${ymd}/${ymd}T0${part}0000Z_${ymd}T0${part}0100Z_ab.log.gz`]: gzipped(events, (e) => ({
        ClientIP: e.ip,
        ClientCountry: e.country?.toLowerCase() ?? '',
        ClientRequestHost: 'example.com',
        EdgeResponseStatus: 200,
        RayID: e.id,
        EdgeStartTimestamp: time(e),
      })),
    }),
    {
      'http/20260228/ownership-challenge-ab12.txt': 'eyJhbGciOiJkaXIifQ'.repeat(9),
      'http/20260228/20260228T000000Z_20260228T000000Z_cd.log.gz': gzipSync('{"content":"tests"}'),
    },
  );

/** By the preset's name and the variant: a function that makes the files. */
export const SAMPLES = {
  Segment: {
    'two sources': () =>
      eachPart((events, { day, part }) => ({
        [`segment-logs/src${part}/${Date.parse(day)}/${Date.parse(day) + 9}.host.ab-${part}.gz`]: gzipped(events, (e) =>
          call(e, e.user ?? undefined),
        ),
      })),
  },
  RudderStack: Object.fromEntries(
    Object.entries({ 'ISO folders': 0, 'month-first folders': 3, 'both folders': 1 }).map(([name, older]) => [
      name,
      () =>
        eachPart((events, { day, y, m, d, index, part }) => ({
          [`rudder-logs/1aB/${index < older ? `${m}-${d}-${y}` : day}/177232320${part}.1aB.ab.json.gz`]: gzipped(
            events,
            (e) => ({ ...call(e, e.user ?? ''), rudderId: e.device }),
          ),
        })),
    ]),
  ),
  Snowplow: {
    'the S3 loader': () =>
      eachPart(
        (events, { day, part }) => ({ [`enriched/${day}-0${part}2030-ab.gz`]: gzipSync(lines(events, snowplowLine)) }),
        { 'bad/2026-03-02-102030-ab.gz': gzipSync('{"schema":"iglu:"}') },
      ),
    'batch runs': () =>
      eachPart((events, { day, part }) => ({
        [`good/run=${day}-0${part}-20-30/part-0000`]: lines(events, snowplowLine),
      })),
  },
  'Google Analytics 4': {
    JSON: () =>
      eachPart((events, { ymd, part }) => {
        const content = gzipped(events, (e) => ga4Event(e, String));
        return {
          [`events_${ymd}/00000000000${part}.json.gz`]: content,
          'events_intraday_20260302/000000000000.json.gz': content,
        };
      }),
    Parquet: () =>
      eachPart(async (events, { ymd, part }) => ({
        [`events_${ymd}/00000000000${part}.parquet`]: await parquet(
          events,
          (e) => ga4Event(e, Number),
          '* replace (user_id::varchar as user_id)',
        ),
      })),
  },
  Amplitude: {
    export: () =>
      eachPart((events, { day, part }) => ({
        [`187520/187520_${day}_${part * 11}#0.json.gz`]: gzipped(events, (e) => ({
          $insert_id: e.id,
          amplitude_id: 9e11 + e.number,
          user_id: e.user,
          device_id: e.device,
          event_type: e.event,
          country: e.country,
          event_time: `${spaced(e)}000`,
        })),
        [`187520/187520_${day}_${part * 11}_complete`]: 'done',
        [`187520/-36_${day}_${part}.json.gz`]: gzipSync('{"amplitude_id":1,"merged_amplitude_id":2}'),
      })),
  },
  Mixpanel: {
    raw: () =>
      eachPart((events, { folders, part }) => ({
        [`2195/${folders}/full_day/part-${part}.json.gz`]: gzipped(events, (e) => ({
          event: e.event,
          properties: {
            time: seconds(e),
            distinct_id: e.person,
            $device_id: e.device,
            $insert_id: e.id,
            mp_country_code: e.country,
          },
        })),
        [`2195/${folders}/full_day/complete`]: '',
      })),
    'JSON pipeline': () =>
      eachPart((events, { folders, part }) => ({
        [`2195/mp_master_event/${folders}/part-${part}.json.gz`]: gzipped(events, (e) => ({
          event_name: e.event,
          distinct_id: e.person,
          user_id: e.user,
          device_id: e.device,
          time: seconds(e),
          properties: {},
        })),
        '2195/mp_identity_mappings_data/part-0.json.gz': gzipSync('{"distinct_id":"a","resolved_distinct_id":"b"}'),
      })),
  },
  PostHog: {
    JSON: () =>
      eachPart((events, { day, part }) => ({
        [`export/${interval(day, part)}-0.jsonl.${part ? 'br' : 'gz'}`]: (part ? brotliCompressSync : gzipSync)(
          jsonLines(events, postHogEvent),
        ),
        [`export/${interval(day, part)}_manifest.json`]: '{"files":["a"]}',
      })),
    Parquet: () =>
      eachPart(async (events, { day, part }) => ({
        [`export/${interval(day, part)}.parquet${part ? '.zst' : ''}`]: await parquet(
          events,
          (e) => ({ ...postHogEvent(e), timestamp: e.at }),
          '* replace (to_timestamp(timestamp / 1000) as timestamp, to_json(properties)::varchar as properties)',
        ),
      })),
  },
  CloudTrail: {
    'two accounts and regions': () =>
      eachPart((events, { folders, ymd, part }) => {
        const [account, region] = [`12345678901${part}`, ['us-east-1', 'eu-west-1'][part]];
        const name = `${region}/${folders}/${account}_CloudTrail_${region}_${ymd}T0000Z_ab.json.gz`;
        return {
          [`AWSLogs/o-ab12/${account}/CloudTrail/${name}`]: gzipSync(
            JSON.stringify({ Records: events.map(trailRecord) }),
          ),
          [`AWSLogs/o-ab12/${account}/CloudTrail-Digest/${name}`]: gzipSync('{"awsAccountId":"1","logFiles":[]}'),
        };
      }),
  },
  'CloudWatch Logs': {
    'JSON messages': firehose((e) => JSON.stringify({ level: 'info', requestId: e.id, user: { id: e.person } })),
    "Lambda's messages": firehose(
      (e) => `${e.iso}\t${e.id}\tINFO\t${JSON.stringify({ userId: e.user, anonymousId: e.device })}\n`,
    ),
    'key=value messages': firehose((e) => `request_id=${e.id} user_id="${e.person}" took=3`),
    'several spellings of the key': firehose((e) => {
      const key = e.user ? ['userId', 'user_id', 'UserID'][e.number % 3] : 'anonymous_id';
      return e.number % 4 ? JSON.stringify({ [key]: e.person }) : `level=info ${key}=${e.person}`;
    }),
    'values that are quoted or not': firehose((e) => {
      const bare = [`u${e.number}`, `"u${e.number}"`, `'u${e.number}'`][e.id.at(-1) % 3];
      const value = [bare, `"Ann, ${e.number}"`, `'Ann ${e.number}'`, `"Ann \\"B\\" ${e.number}"`][e.number % 4];
      return `level=info user_id=${value} took=3`;
    }),
    'an empty value before an anonymous id': firehose((e) => `user_id="${e.user ?? ''}" device_id=${e.device}`),
  },
  'VPC flow logs': {
    default: flowLog(
      'version account-id interface-id srcaddr dstaddr srcport dstport protocol packets bytes start end action log-status',
      (e) =>
        `2 123456789012 eni-1 ${e.ip} 10.0.0.1 ${e.at % 9973} 443 6 2 120 ${seconds(e)} ${seconds(e) + 90} ACCEPT OK`,
      (e) => `2 123456789012 eni-1 - - - - - - - ${seconds(e)} ${seconds(e)} - NODATA`,
    ),
    'custom fields': flowLog(
      'log-status end vpc-id dstaddr srcaddr',
      (e) => `OK ${seconds(e)} vpc-1 10.0.0.1 ${e.ip}`,
      (e) => `SKIPDATA ${seconds(e)} - - -`,
    ),
    'Parquet in Hive folders': () =>
      eachPart(async (events, { y, m, d, part }) => ({
        [`AWSLogs/aws-account-id=123456789012/aws-service=vpcflowlogs/aws-region=eu-west-1/year=${y}/month=${m}/day=${d}/hour=0${part}/a.log.parquet`]:
          await parquet([...events, { ...events[9], ip: '-' }], (e) => ({
            srcaddr: e.ip,
            bytes: 120,
            start: seconds(e),
            action: 'ACCEPT',
            log_status: e.ip === '-' ? 'NODATA' : 'OK',
          })),
      })),
  },
  'S3 server access logs': {
    flat: () =>
      eachPart((events, { day, part }) => ({ [`logs/photos-${day}-0${part}-20-30-AB12`]: lines(events, accessLine) })),
    partitioned: () =>
      eachPart((events, { day, folders, part }) => ({
        [`123456789012/us-east-1/bucket${part}/${folders}/${day}-00-00-00-AB12`]: lines(events, accessLine),
      })),
  },
  'AWS WAF': {
    'web ACL': () =>
      eachPart((events, { folders, ymd, part }) => ({
        [`AWSLogs/123456789012/WAFLogs/us-east-1/web/${folders}/0${part}/05/123456789012_waflogs_us-east-1_web_${ymd}T0005Z_ab.log.gz`]:
          gzipped(events, (e) => ({
            timestamp: e.at,
            terminatingRuleId: 'Default_Action',
            action: 'ALLOW',
            httpRequest: { clientIp: e.ip, country: e.country ?? '-', headers: [{ name: 'Host', value: 'a' }] },
          })),
      })),
  },
  'Elastic Load Balancing': {
    application: () =>
      eachPart(
        (events, { folders, ymd, part }) => {
          const path = (lead) =>
            `AWSLogs/123456789012/elasticloadbalancing/us-east-1/${folders}/${lead}123456789012_elasticloadbalancing_us-east-1_app.web_${ymd}T0${part}00Z.log.gz`;
          return {
            [path('')]: gzipSync(
              lines(events, (e) => `h2 ${e.iso} app/web/1a ${balanced(e)} arn:group "Root=1" "-" "-" 0`),
            ),
            [path('conn_log.')]: gzipSync('2026-03-01T00:00:00Z 192.0.2.1 1 443'),
          };
        },
        { 'AWSLogs/123456789012/ELBAccessLogTestFile': 'Enable AccessLog for ELB: web' },
      ),
    classic: () =>
      eachPart((events, { folders, part }) => ({
        [`elasticloadbalancing/us-east-1/${folders}/1_web_${part}.log`]: lines(
          events,
          (e) => `${e.iso} web ${balanced(e)}`,
        ),
      })),
  },
  CloudFront: {
    'two distributions': () =>
      eachPart((events, { day, part }) => ({
        [`cdn/E2AB${part}.${day}-10.ab12.gz`]: gzipSync(
          `#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip sc-status\n${lines(events, (e) => [e.iso.slice(0, 10), e.iso.slice(11, 19), 'FRA2', 9, e.ip, 200].join('\t'))}`,
        ),
      })),
    JSON: () =>
      eachPart((events, { day, part }) => ({
        [`cdn/E2AB.${day}-1${part}.ab12.gz`]: gzipped(events, (e) => ({
          date: e.iso.slice(0, 10),
          time: e.iso.slice(11, 19),
          'x-edge-location': 'FRA2',
          'sc-bytes': e.country ? '9' : '-',
          'c-ip': e.ip,
        })),
      })),
  },
  'Cloudflare Logpush': {
    nanoseconds: logpush((e) => e.at * 1e6),
    seconds: logpush(seconds),
    'RFC 3339': logpush((e) => e.iso),
  },
};

import { describe, expect, test } from 'vitest';
import { faultsOf, readContent, rowsOf } from './reading.js';

const COMBINED = [
  '192.0.2.1 - ann [18/Mar/2026:18:03:44 +0100] "GET /a b?q=1 HTTP/1.1" 200 512 "https://example.com/" "Fox \\"7\\" (X11)"',
  '2001:db8::1 - - [18/Mar/2026:18:03:45 +0100] "\\x16\\x03" 400 - "-" "-" "extra field"',
  '192.0.2.3 - - [18/Mar/2026:18:03:46 +0100] "GET /" 200 7',
].join('\n');

const alb = (client, target, request) =>
  `h2 2026-03-18T18:03:44.123456Z app/web/1a2b ${client} ${target} 0.001 0.002 0.000 200 200 34 366 "${request}" ` +
  '"curl/8.5" - - arn:group "Root=1-2-3" "example.com" "-" 0 2026-03-18T18:03:44.120000Z "forward" "-" "-"';
const ALB = [
  alb('192.0.2.1:2817', '10.0.0.1:80', 'GET https://example.com:443/a HTTP/2.0'),
  alb('2001:db8::1:50000', '-', '- http://example.com:80- - '),
].join('\n');

const CLOUDFRONT =
  '#Version: 1.0\n#Fields: date time c-ip cs(User-Agent) cs-uri-query\n' +
  '2026-03-18\t23:59:59\t192.0.2.1\t"Fox%207\t-\n';

describe('access logs', () => {
  test('in the combined and common formats have named fields, with a dash for null', async () => {
    const names = ['ip', 'user', 'time', 'method', 'url', 'protocol', 'bytes', 'user_agent'];
    for (const splitBytes of [Infinity, 1]) {
      expect(await rowsOf(COMBINED, names, { splitBytes })).toEqual([
        ['192.0.2.1', 'ann', '18/Mar/2026:18:03:44 +0100', 'GET', '/a b?q=1', 'HTTP/1.1', '512', 'Fox \\"7\\" (X11)'],
        ['2001:db8::1', null, '18/Mar/2026:18:03:45 +0100', null, null, null, null, null],
        ['192.0.2.3', null, '18/Mar/2026:18:03:46 +0100', 'GET', '/', null, '7', null],
      ]);
    }
  });

  test.each(['', 'example.com:443 '])("may have spaces in a user's name, after %j", async (vhost) => {
    const line = (user) => `${vhost}192.0.2.1 - ${user} [18/Mar/2026:18:03:44 +0100] "GET /a HTTP/1.1" 401 5 "-" "x"\n`;
    for (const users of [['John Smith'], ['Ann B. Lee', 'Ann B. Lee'], ['ann', 'John Smith', 'Jo [ops] Li']]) {
      expect(await rowsOf(users.map(line).join(''), ['ip', 'user', 'status'])).toEqual(
        users.map((user) => ['192.0.2.1', user, '401']),
      );
    }
    const others = [`proxy:80 ${line('-')}`, line('- 0.003')];
    const read = await readContent(line('-').repeat(3) + others.join(''), ['ip']);
    expect(faultsOf(read)).toEqual([4, 5].map((number) => [number, 'malformed log line']));
  });

  test('of a load balancer give the address apart from the port', async () => {
    const names = ['client_ip', 'client_port', 'target_ip', 'url', 'domain_name', 'conn_trace_id'];
    expect(await rowsOf(ALB, names)).toEqual([
      ['192.0.2.1', '2817', '10.0.0.1', 'https://example.com:443/a', 'example.com', null],
      ['2001:db8::1', '50000', null, 'http://example.com:80-', 'example.com', null],
    ]);
  });

  test('of CloudFront take their names from #Fields, and join date and time in UTC', async () => {
    const row = ['2026-03-18T23:59:59Z', '192.0.2.1', '"Fox%207', null];
    const names = ['timestamp', 'c-ip', 'cs_user_agent', 'cs_uri_query'];
    expect(await rowsOf(CLOUDFRONT.repeat(2), names, { splitBytes: 10 })).toEqual([row, row]);
  });

  test('of CloudFront are refused at a #Fields line that differs from the first', async () => {
    const swapped = CLOUDFRONT.replace('c-ip cs(User-Agent)', 'cs(User-Agent) c-ip');
    for (const splitBytes of [Infinity, 10]) {
      const read = await readContent(CLOUDFRONT + swapped, ['c-ip'], { splitBytes });
      expect(faultsOf(read)).toEqual([[5, 'a second header lists the columns differently']]);
    }
  });

  test('refuse a line that is cut short or of another kind', async () => {
    const others = [
      'the server was started again at ten in the morning',
      COMBINED.slice(0, 110),
      COMBINED.slice(0, 72),
    ];
    const read = await readContent(`0.1" 200 7\n${COMBINED}\n${others.join('\n')}`, ['ip']);
    expect(read.rows).toHaveLength(3);
    expect(faultsOf(read)).toEqual([1, 5, 6, 7].map((line) => [line, 'malformed log line']));
    expect(faultsOf(await readContent(`${CLOUDFRONT}2026-03-18\t23:5`, ['c-ip']))).toEqual([[4, 'malformed log line']]);
  });
});

describe('the lines format', () => {
  test('takes each line that is not blank as it stands', async () => {
    const rows = await rowsOf('\ufeffa,b\r\n\r\n"c\n-\n# d', ['line'], { format: 'lines', splitBytes: 2 });
    expect(rows.flat()).toEqual(['a,b', '"c', '-', '# d']);
  });

  test('drops the byte-order marks of files that were joined', async () => {
    const rows = await rowsOf('\ufeffa\n\ufeff\ufeffa\n\ufeff\n\ufeffb', ['line'], { format: 'lines' });
    expect(rows.flat()).toEqual(['a', 'a', 'b']);
  });

  test('is chosen for a plain list when the job asks for the column line, but never for a table', async () => {
    expect((await rowsOf('a\nb\n', ['line'], { name: 'ids.txt' })).flat()).toEqual(['a', 'b']);
    await expect(rowsOf('a,b\n1,2\n', ['line'])).rejects.toThrow('set input.format to "lines"');
  });
});

const HIT = '- ann [18/Mar/2026:18:03:44 +0100] "GET /a?q=1 HTTP/1.1" 200 512 "-" "Fox \\"7\\" (X11)"';

describe('logs that are detected', () => {
  test("Apache's vhost_combined", async () => {
    const rows = await rowsOf(`shop.example:443 192.0.2.1 ${HIT}\n`, ['vhost', 'port', 'ip', 'client_ip', 'url']);
    expect(rows).toEqual([['shop.example', '443', '192.0.2.1', '192.0.2.1', '/a?q=1']]);
  });

  test.each([
    [' "203.0.113.9, 10.0.0.1"', '203.0.113.9, 10.0.0.1', '203.0.113.9'],
    [' "unknown,2001:db8::7" 0.003', 'unknown,2001:db8::7', '2001:db8::7'],
    [' "203.0.113.9:5060"', '203.0.113.9:5060', '203.0.113.9'],
    [' "[2001:db8::7]:443"', '[2001:db8::7]:443', '2001:db8::7'],
    [' "-"', null, '192.0.2.1'],
    [' 0.003', '0.003', '192.0.2.1'],
    ['', null, '192.0.2.1'],
  ])("nginx's default, ending in%s", async (end, forwarded, client) => {
    expect(await rowsOf(`192.0.2.1 ${HIT}${end}`, ['x_forwarded_for', 'client_ip'])).toEqual([[forwarded, client]]);
  });

  test('IIS, whose fields may change when it restarts', async () => {
    const header = (fields) =>
      `#Software: Microsoft Internet Information Services 10.0\r\n#Version: 1.0\r\n#Fields: date time ${fields}\r\n`;
    const text =
      `${header('c-ip cs-uri-query cs(User-Agent)')}2026-03-18 23:59:59 192.0.2.1 "a Fox+7\r\n` +
      `${header('cs(User-Agent) c-ip')}2026-03-19 00:00:01 - 192.0.2.2 added\r\n2026-03-19 00:00:02\r\n`;
    const read = await readContent(text, ['timestamp', 'c_ip', 'cs-uri-query', 'cs(User-Agent)'], { splitBytes: 50 });
    expect(read.rows).toEqual([
      ['2026-03-18T23:59:59Z', '192.0.2.1', '"a', 'Fox+7'],
      ['2026-03-19T00:00:01Z', '192.0.2.2', null, null],
    ]);
    expect(faultsOf(read)).toEqual([[9, 'malformed log line']]);
  });

  test('W3C, with quoted text', async () => {
    const text = '#Version: 1.0\n#Fields: cs(User-Agent) c-ip\n"Fox 7" 192.0.2.1\n';
    expect(await rowsOf(text, ['c-ip', 'cs(User-Agent)'])).toEqual([['192.0.2.1', 'Fox 7']]);
  });

  test('S3 access', async () => {
    const start = '79a5 photos [18/Mar/2026:18:03:44 +0000]';
    const text =
      `${start} 192.0.2.1 arn:aws:iam::1:user/ann 3E57 REST.GET.OBJECT a%20b.jpg "GET /a HTTP/1.1" 200 - 113 113 7 - "-" "cli/2 (x)" - s9= SigV4 AES AuthHeader h TLSv1.3 - Yes us-east-1\n` +
      `${start} - AmazonS3 3E58 S3.EXPIRE.OBJECT old.jpg - - - - 9 - - - - -\n`;
    expect(await rowsOf(text, ['remote_ip', 'requester', 'url', 'bytes_sent', 'user_agent', 'acl_required'])).toEqual([
      ['192.0.2.1', 'arn:aws:iam::1:user/ann', '/a', '113', 'cli/2 (x)', 'Yes'],
      [null, 'AmazonS3', null, null, null, null],
    ]);
  });

  test('Classic Load Balancer', async () => {
    const text =
      '2026-03-18T18:03:44.945958Z web 192.0.2.1:2817 10.0.0.1:80 0.000073 0.001 0.00005 200 200 0 29 "GET http://example.com:80/ HTTP/1.1" "curl/8" - -\n' +
      '2026-03-18T18:03:45.945958Z web 192.0.2.2:2817 - -1 -1 -1 - - 82 0 "- - - " "-" - - added\n';
    expect(await rowsOf(text, ['client_ip', 'backend_port', 'method'])).toEqual([
      ['192.0.2.1', '80', 'GET'],
      ['192.0.2.2', null, null],
    ]);
  });

  test('VPC flow, with its own fields or with no header', async () => {
    const text = 'action start srcaddr log-status\nACCEPT 1772359200 10.0.0.1 OK\n- 1772359260 - NODATA added\n';
    const rows = [
      ['10.0.0.1', 'OK'],
      [null, 'NODATA'],
    ];
    expect(await rowsOf(text + text, ['srcaddr', 'log_status'], { splitBytes: 9 })).toEqual([...rows, ...rows]);
    expect(faultsOf(await readContent(`${text}srcaddr start action log-status\n`, ['srcaddr']))).toEqual([
      [4, 'a second header lists the columns differently'],
    ]);
    const bare = '2 123456789010 eni-12ab 10.0.0.1 10.0.0.2 20641 22 6 20 4249 1772359200 1772359260 ACCEPT OK\n';
    expect(await rowsOf(bare, ['dstaddr'])).toEqual([['10.0.0.2']]);
  });
});

describe('input.logFormat', () => {
  const APACHE = String.raw`%h %l %u %t \"%r\" %>s %b \"%{Referer}i\" \"%{User-Agent}i\"`;
  const NGINX = [
    '$remote_addr - $remote_user [$time_local] "$request" ',
    '$status $body_bytes_sent "$http_referer" "$http_user_agent"',
  ];

  test.each([
    APACHE,
    APACHE.replaceAll('\\', ''),
    `"${APACHE}"`,
    `LogFormat "${APACHE}" combined`,
    NGINX.join(''),
    `'${NGINX[0]}'\n  '${NGINX[1]}'`,
    `log_format  main escape=default '${NGINX[0]}'\n  '${NGINX[1]}';`,
  ])('reads as the combined format does, given %s', async (logFormat) => {
    const names = ['ip', 'client_ip', 'user', 'time', 'method', 'url', 'status', 'bytes', 'referer', 'user_agent'];
    const text = `192.0.2.1 ${HIT}\n192.0.2.2 ${HIT} added\n`;
    expect(await rowsOf(text, names, { logFormat, splitBytes: 30 })).toEqual(await rowsOf(text, names));
  });

  test.each([
    [
      '%{X-Forwarded-For}i %h %D',
      '203.0.113.9, 10.0.0.1 10.0.0.2 51 added',
      { client_ip: '203.0.113.9', ip: '10.0.0.2', time_taken_us: '51' },
    ],
    [
      '%v:%p %{%d/%b/%Y %T}t %U%q %{uid}C',
      'a.example:80 18/Mar/2026 18:03:44 /a?b=c u 1',
      { port: '80', time: '18/Mar/2026 18:03:44', url: '/a?b=c', path: '/a', query: 'b=c', cookie_uid: 'u 1' },
    ],
    [
      '$time_local $request $status',
      '18/Mar/2026:18:03:44 +0100 GET /a HTTP/2.0 200',
      { time_local: '18/Mar/2026:18:03:44 +0100', url: '/a', status: '200' },
    ],
    [
      '$upstream_addr $upstream_status rt=$request_time',
      'a:1, b:2 : c:3 502, 200 rt=0.1 added',
      { upstream_addr: 'a:1, b:2 : c:3', upstream_status: '502, 200', request_time: '0.1' },
    ],
    [
      '$scheme://$host$request_uri\\t$http_user_agent',
      'https://a.example/b?c\tFox 7\tadded',
      { host: 'a.example', url: '/b?c', http_user_agent: 'Fox 7' },
    ],
    ['"$remote_addr" "$cookie_uid"', '"192.0.2.1" "-"', { remote_addr: '192.0.2.1', cookie_uid: null }],
    [
      '{"who":"$remote_user","code":$status}',
      '{"who":"a\\",\\"code\\":","code":200}',
      { who: 'a\\",\\"code\\":', status: '200' },
    ],
  ])('%s', async (logFormat, line, values) => {
    expect(await rowsOf(line, Object.keys(values), { logFormat })).toEqual([Object.values(values)]);
  });

  test('refuses a line that does not fit, and a format with no field', async () => {
    const read = await readContent(`192.0.2.1 ${HIT}\nstarted again\n${HIT.slice(0, 70)}`, ['ip'], {
      logFormat: APACHE,
    });
    expect(faultsOf(read)).toEqual([2, 3].map((line) => [line, 'malformed log line']));
    await expect(rowsOf('a', ['ip'], { logFormat: 'combined' })).rejects.toThrow('has no field');
    await expect(rowsOf('a', ['ip'], { logFormat: '%h %J' })).rejects.toThrow('"%J" is not a directive');
  });
});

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

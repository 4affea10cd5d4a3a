import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { jobOver, runHere, storedRows } from '../../../pipeline/support.js';

const FIELDS = {
  time: { column: 'ts' },
  dimensions: ['city'],
  metrics: { users: { type: 'theta', column: 'user' }, spent: { type: 'sum', column: 'amount' } },
};

async function stored(content, { input = {}, ...fields } = {}) {
  const job = jobOver({ events: content }, { ...FIELDS, ...fields, input });
  await runHere(job);
  return (await storedRows(job))[0];
}

const CLEAN = 'ts,user,city,amount\n2026-03-18 18:03:44,é1,Köln,1234.5\n2026-03-18 09:00:00,007,Köln,0.25\n';
const GERMAN =
  'sep=;\r\nUmsatz\r\n\r\nTS;User;City;Amount\r\n18.03.2026 18:03;é1;Köln;1.234,50\r\n18.03.2026 09:00;007;Köln;0,25\r\n;;;\r\n';

describe('a whole run', () => {
  test.each([
    ['a German spreadsheet in Windows-1252', Buffer.from(GERMAN, 'latin1')],
    ['UTF-16 with tabs, compressed', gzipSync(Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'))],
    [
      'a JSON array',
      '[{"ts":1773857024,"user":"\\u00e91","city":"Köln","amount":1234.5},{"ts":1773824400,"user":"007","city":"Köln","amount":25e-2}]',
    ],
  ])('stores the same sketches from %s as from clean CSV', async (_, content) => {
    const clean = await stored(CLEAN);
    expect(clean).toMatchObject([{ day: '2026-03-18', city: 'Köln', users: 2, spent: 1234.75 }]);
    expect(await stored(content)).toEqual(clean);
  });

  test('asks for input.decimal when no amount shows the mark, and then obeys it', async () => {
    const content = 'ts;user;city;amount\n2026-03-18;a;Bonn;1.234\n';
    await expect(stored(content)).rejects.toThrow('input.decimal');
    expect(await stored(content, { input: { decimal: ',' } })).toMatchObject([{ spent: 1234 }]);
    expect(await stored(content, { input: { decimal: '.' } })).toMatchObject([{ spent: 1.234 }]);
  });

  const SPENT = { time: undefined, dimensions: [], metrics: { spent: FIELDS.metrics.spent } };

  test.each([
    ['whole numbers beside it', 'user,amount\na,850\nb,1.234\n', 2084],
    ['a decimal comma in another column', 'price\tamount\n2,50\t1.234\n', 1234],
    ['dates written with points', 'on,amount\n18.03.2026,1.234\n', 1234],
    ['a decimal comma far below', `user\tamount\n${'a\t1.000\n'.repeat(100)}b\t0,50\n`, 100_000.5],
  ])('does not take 1.234 for a fraction in a file with %s', async (_, content, spent) => {
    await expect(stored(content, { ...SPENT, input: { maxBadRows: 1000 } })).rejects.toThrow('Set input.decimal');
    expect(await stored(content, { ...SPENT, input: { decimal: ',' } })).toMatchObject([{ spent }]);
  });

  test('with a decimal comma, reads all but 1.234 from JSON, and does not advise what is set', async () => {
    const fields = { ...SPENT, input: { decimal: ',', maxBadRows: 9 } };
    const json = (...amounts) => amounts.map((amount) => JSON.stringify({ amount })).join('\n');
    expect(await stored(json('1,125', '1.000,00', '1.000.000', 2.5), fields)).toMatchObject([{ spent: 1_001_003.625 }]);
    for (const amount of ['1.234', 1.234]) {
      await expect(stored(json(amount), fields)).rejects.toThrow(/holds "1.234"\. JSON and logs .* without it\.$/);
    }
  });

  test('with a decimal comma, takes 1.234 in a plain list for a whole number', async () => {
    const metrics = { spent: { type: 'sum', column: 'line' } };
    const input = { format: 'lines', decimal: ',' };
    expect(await stored('1.234\n0,5\n', { ...SPENT, metrics, input })).toMatchObject([{ spent: 1234.5 }]);
  });

  test.each([
    ['user,amount\na,1.125\nb,2.000\nc,0\n', 3.125],
    ['user,amount\na,1.125\nb,850\nc,0.5\n', 851.625],
  ])('takes three places for a fraction in %j', async (content, spent) => {
    expect(await stored(content, SPENT)).toMatchObject([{ spent }]);
  });

  test.each([
    ['CSV', (ids) => `user\n${ids.join('\n')}`],
    ['JSON', (ids) => ids.map((id) => `{"user":${id}}`).join('\n')],
  ])('counts four ids in %s that a double would round to two', async (_, write) => {
    const ids = ['9007199254740992', '9007199254740993', '12345678901234567890', '12345678901234567891'];
    const fields = { time: undefined, dimensions: [], metrics: { users: FIELDS.metrics.users } };
    expect(await stored(write(ids), fields)).toMatchObject([{ users: 4 }]);
  });

  test.each([
    [undefined, '192.0.2.1 - - [18/Mar/2026:23:03:44 -0500] "GET /a HTTP/1.1" 200 5 "-" "Fox"\n'],
    ['%h [%{%d/%b/%Y:%T}t.%{msec_frac}t %{%z}t] "%r"', '192.0.2.1 [18/Mar/2026:23:03:44.120 -0500] "GET /a HTTP/1.1"'],
    ['%{%F}t %{%T}t %{%z}t %h "%r"', '2026-03-18 23:03:44 -0500 192.0.2.1 "GET /a HTTP/1.1"'],
  ])('puts a log line on the day that its offset gives, with the format %s', async (logFormat, line) => {
    const fields = { time: { column: 'time' }, dimensions: ['url'], metrics: { users: { type: 'hll', column: 'ip' } } };
    const rows = await stored(line, { ...fields, input: { logFormat } });
    expect(rows).toMatchObject([{ day: '2026-03-19', url: '/a', users: 1 }]);
  });
});

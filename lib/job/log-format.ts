/** Reads an Apache `LogFormat` or an nginx `log_format`, with or without the directive round it. */
import { quote, UsageError } from '../common/errors.js';

export interface LogField {
  /** The name that the same field has in the combined format, if it is there. */
  name: string;
  /** nginx's own name for it. */
  variable?: string;
  /** A value, for a field that always holds the same spaces and marks. */
  example?: string;
}

/** Fixed text, or a field. */
export type LogPiece = string | LogField;

const LOCAL_TIME = '18/Mar/2026:18:03:44 +0100';
const REQUEST = 'GET / HTTP/1.1';

// biome-ignore format: a table
const APACHE_NAMES: Record<string, string> = {
  a: 'ip', A: 'server_addr', b: 'bytes', B: 'bytes', D: 'time_taken_us', f: 'filename', h: 'ip', H: 'protocol',
  I: 'bytes_received', k: 'keepalive_requests', l: 'ident', L: 'log_id', m: 'method', O: 'bytes', p: 'port', P: 'pid',
  q: 'query', r: 'request', R: 'handler', s: 'status', S: 'bytes_transferred', T: 'time_taken', u: 'user', U: 'path',
  v: 'vhost', V: 'host', X: 'connection_status',
};
/** Apache's own names for those that share one above. */
const APACHE_VARIABLES: Record<string, string> = { a: 'remote_addr', h: 'remote_host', O: 'bytes_sent' };
/** For the directives that take a name in braces. */
const APACHE_PREFIXES: Record<string, string> = { i: '', e: '', n: '', x: '', c: '', o: 'sent_', C: 'cookie_' };

// biome-ignore format: a table
const NGINX_NAMES: Record<string, string> = {
  remote_addr: 'ip', remote_user: 'user', time_local: 'time', time_iso8601: 'time', body_bytes_sent: 'bytes',
  request_method: 'method', request_uri: 'url', uri: 'path', args: 'query', query_string: 'query',
  server_protocol: 'protocol', server_name: 'vhost', server_port: 'port',
};
const NGINX_EXAMPLES: Record<string, string> = {
  time_local: LOCAL_TIME,
  time_iso8601: '2026-03-18T18:03:44+01:00',
  request: REQUEST,
};

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
const DIRECTIVE = /^\s*(?:LogFormat|CustomLog\s+\S+|log_format\s+\S+(?:\s+escape=\w+)?)\s+/i;
/** Without its directive, only these can be told from a format that puts its own fields in quotes. */
const WRAPPED =
  /^\s*(?:(?:'(?:[^'\\]|\\.)*'\s*)+;?|"(?:[^"\\]|\\.)*[%$](?:[^"\\]|\\.)*[%$](?:[^"\\]|\\.)*"\s*\w*;?)\s*$/s;
const APACHE_FIELD = /(%%|%[<>!\d,]*(?:\{[^}]*\})?[<>]?(?:\^\w\w|.?))/s;
/** A fraction needs a directive of its own, so a time's offset comes in another: `%{%T}t.%{msec_frac}t %{%z}t`. */
const APACHE_TIME_IN_PARTS = /(?:%\{[^}%]*%[^}]*\}t[ .,:T]?(?:%\{[^}]*_frac\}t ?)?)+%\{(?:begin:|end:)?%z\}t/g;
const NGINX_FIELD = /(\$\w+|\$\{\w+\})/;

function unwrapped(pasted: string): string {
  const text = pasted.replace(/\\\r?\n/g, '');
  const isWrapped = DIRECTIVE.test(text) || WRAPPED.test(text);
  const strings = isWrapped ? text.replace(DIRECTIVE, '').match(new RegExp(QUOTED, 'gs')) : null;
  const format = strings?.map((string) => string.slice(1, -1)).join('') ?? text.replace(/[\r\n]+$/, '');
  return format.replace(/\\(["'\\t])/g, (_, letter: string) => (letter === 't' ? '\t' : letter));
}

function nginxField(text: string): LogPiece[] {
  const variable = text.replace(/\W/g, '').toLowerCase();
  const own = (table: Record<string, string>): string | undefined =>
    Object.hasOwn(table, variable) ? table[variable] : undefined;
  const name = own(NGINX_NAMES) ?? (variable === 'http_host' ? variable : variable.replace(/^http_/, ''));
  return [{ name, variable, example: own(NGINX_EXAMPLES) }];
}

function apacheTime(format: string | undefined): LogPiece[] {
  if (format === undefined) return ['[', { name: 'time', example: LOCAL_TIME }, ']'];
  const pattern = format.replace(/^(begin|end):?/, '');
  if (pattern.endsWith('_frac')) return [{ name: pattern }];
  const [, open = '', inner = '', close = ''] = /^(\[?)(.*?)(\]?)$/s.exec(pattern) ?? [];
  const example = inner.replace('%F', '0-0-0').replace('%T', '0:0:0');
  return [open, { name: inner === '%z' ? 'time_zone' : 'time', example }, close];
}

function apacheField(text: string): LogPiece[] {
  if (text === '%%') return ['%'];
  const [, argument, letter = ''] = /^%[<>!\d,]*(?:\{([^}]*)\})?[<>]?(.*)$/s.exec(text) ?? [];
  if (letter === 't') return apacheTime(argument);
  const prefix = letter.startsWith('^') ? '' : APACHE_PREFIXES[letter];
  const snakeCase = (argument ?? letter).toLowerCase().replace(/^\^/, '').replace(/\W+/g, '_');
  if (prefix !== undefined && (argument || letter.startsWith('^'))) return [{ name: prefix + snakeCase }];
  const name = APACHE_NAMES[letter];
  if (!name) throw new UsageError(`input.logFormat: ${quote(text)} is not a directive of Apache's LogFormat.`);
  const variable = argument ? `${name}_${snakeCase}` : APACHE_VARIABLES[letter];
  return [{ name, variable, example: letter === 'r' ? REQUEST : undefined }];
}

export function parseLogFormat(pasted: string): LogPiece[] {
  const format = unwrapped(pasted).replace(APACHE_TIME_IN_PARTS, (parts) => parts.replace(/\}t(.?)%\{/g, '$1'));
  const [splitter, fieldOf] = NGINX_FIELD.test(format) ? [NGINX_FIELD, nginxField] : [APACHE_FIELD, apacheField];
  const pieces = format.split(splitter).flatMap((text, index) => (index % 2 === 0 ? text : fieldOf(text)));
  if (pieces.every((piece) => typeof piece === 'string')) {
    throw new UsageError(
      `input.logFormat: ${quote(pasted)} has no field, such as Apache's %h or nginx's $remote_addr.`,
    );
  }
  if (/[\r\n]/.test(format)) throw new UsageError('input.logFormat must describe one line, and has a line end.');
  return pieces.filter((piece) => piece !== '');
}

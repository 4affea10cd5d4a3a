/** Guesses which columns say who an event is about. An id of the event itself would count rows, and call them users. */
import { allMatch, type ColumnProfile, hasFewValues } from './profile.js';

export interface IdColumn extends ColumnProfile {
  /** Whether it stands for a device or a browser, which a visitor has before signing in. */
  isAnonymous?: boolean;
}

const MAX_IDS = 2;
const MOST_CATEGORIES = 30;
/** Delivery that is repeated makes a few of an event's own ids come twice. */
const MOST_DISTINCT_SHARE = 0.8;

const PERSON =
  'user|customer|visitor|member|player|account|subscriber|person|buyer|shopper|actor|author|viewer|patient|student';
const ANONYMOUS_ID = /(^| )(device|anonymous|anon|client|cookie|browser|install|pseudo) ?(id|uuid)$/;
const BARE_NAME = new RegExp(`^((cs|remote) )?(${PERSON}|email|login|user ?name)$|^(${PERSON}) (email|login|name)$`);
/** From the likeliest name for a person's id to the least. */
const ID_NAMES = [
  new RegExp(`(^| )(${PERSON}) ?(id|uuid|guid|key|no|number|hash)$|(^| )(uid|distinct id)$`),
  BARE_NAME,
  ANONYMOUS_ID,
  /(^| )session ?(id|uuid)$/,
  /(^| )client ip$/,
  /(^| )(ip|ip address|remote addr|remote host|client)$/,
];
const SERVER_ADDRESS = /(^| )(s|server|target|backend|upstream|dst|dest|destination|local) ip/;
const EVENT = 'event|message|msg|request|req|trace|span|insert|record|row|log|hit|correlation|ray|delivery|line';
const OWN_ID_NAME = new RegExp(
  `^(id|uuid|guid|index|seq|sequence|offset)$|(^| )(${EVENT}) ?(id|uuid|guid|key|no|number)$`,
);
const MEASURE_NAME =
  /\b(bytes|amount|revenue|total|quantity|qty|cost|spend|sales|price|value|size|count|duration|latency|ms|time|port|score)\b/;
export const OTHER_ID_NAME = /(^| )(id|uuid|guid|no|key)$/;
/** Not a phrase, a path, a URL or a fraction. */
const TOKEN = /^(?![+-]?\d+[.,]\d*[1-9]\d*$)[^\s/]+$/;

export function isIdName(words: string): boolean {
  return ID_NAMES.some((pattern) => pattern.test(words));
}

export function namedIdColumns(columns: ColumnProfile[]): IdColumn[] {
  const named = new Set(ID_NAMES.flatMap((pattern) => columns.filter(({ words }) => pattern.test(words))));
  // In a web server's log, few requests have a user, and `client_ip` stands for the other addresses.
  const isRare = ({ words, filled }: ColumnProfile): number => Number(BARE_NAME.test(words) && filled < 0.5);
  const ids = [...named].filter(({ words }) => !SERVER_ADDRESS.test(words)).sort((a, b) => isRare(a) - isRare(b));
  const [ip, client] = ['ip', 'client_ip'].map((name) => ids.find((id) => id.name === name));
  const twin = ip && client && (ip.values.join() === client.values.join() ? client : ip);
  return ids.filter((id) => id !== twin).map((id) => ({ ...id, isAnonymous: ANONYMOUS_ID.test(id.words) }));
}

/** The likeliest first, or none. */
export function idColumns(columns: ColumnProfile[]): IdColumn[] {
  const named = namedIdColumns(columns);
  if (named.length > 0) return named.slice(0, MAX_IDS);
  const candidates = columns
    .filter(({ words }) => !OWN_ID_NAME.test(words) && !MEASURE_NAME.test(words))
    .filter((column) => column.distinct <= MOST_DISTINCT_SHARE * column.values.length && allMatch(column, TOKEN))
    .sort((a, b) => b.distinct - a.distinct);
  const likeliest =
    candidates.find(({ words }) => OTHER_ID_NAME.test(words)) ??
    candidates.find((column) => !hasFewValues(column) || column.distinct > MOST_CATEGORIES);
  return likeliest ? [likeliest] : [];
}

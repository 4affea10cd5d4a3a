import { type CallName, type Calls, MAX_REQUEST_BYTES, type Reply } from '../calls.js';
import { addressedQuestion, addressedToken, addressOf } from './address.js';

const TOKEN_KEY = 'sketchtree-token';
const UNAUTHORISED = 401;
const UNREACHABLE =
  'The explorer does not answer. Start "sketchtree explore" again, and open the address that it prints.';

/** A browser may forbid storage, and then only the address has the token. */
function withStorage<Value>(use: (storage: Storage) => Value): Value | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** A bookmark has the token of an earlier start, so it borrows the one that last worked at this port. */
async function post(name: CallName, body: string, signal: AbortSignal | undefined): Promise<Response> {
  const token = addressedToken();
  const headers = { Authorization: `Bearer ${encodeURIComponent(token)}`, 'Content-Type': 'application/json' };
  const response = await fetch(`/api/${name}`, { method: 'POST', headers, body, signal });
  if (response.ok) withStorage((storage) => storage.setItem(TOKEN_KEY, token));
  const remembered = response.status === UNAUTHORISED && withStorage((storage) => storage.getItem(TOKEN_KEY));
  if (!remembered || remembered === token) return response;
  history.replaceState(null, '', addressOf(addressedQuestion(), remembered));
  return post(name, body, signal);
}

/** Every failure is a fault. A caller that aborts must ignore the reply. */
export async function call<Name extends CallName>(
  name: Name,
  request: Calls[Name]['request'],
  signal?: AbortSignal,
): Promise<Reply<Name>> {
  const body = JSON.stringify(request);
  if (new Blob([body]).size > MAX_REQUEST_BYTES) return { fault: { message: 'The question is too long to send.' } };
  try {
    const response = await post(name, body, signal);
    return response.ok ? await response.json() : { fault: { message: await response.text() } };
  } catch {
    return { fault: { message: UNREACHABLE } };
  }
}

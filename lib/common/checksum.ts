import xxhash, { type XXHashAPI } from 'xxhash-wasm';

/** Large inputs go through in pieces, since the hasher's memory grows to its largest input and never shrinks. */
const PIECE_BYTES = 1 << 18;

let hasher: Promise<XXHashAPI> | undefined;

export type Hasher = ReturnType<XXHashAPI['create64']>;

/** Gives a function that starts an XXH64 with seed 0. */
export async function loadHasher(): Promise<() => Hasher> {
  hasher ??= xxhash();
  return (await hasher).create64;
}

/** XXH64 with seed 0, as 16 hex digits. */
export async function checksum(...pieces: readonly Uint8Array[]): Promise<string> {
  const state = (await loadHasher())();
  for (const bytes of pieces) {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      state.update(bytes.subarray(start, start + PIECE_BYTES));
    }
  }
  return state.digest().toString(16).padStart(16, '0');
}

/** The checksum of a value's JSON. */
export function fingerprint(value: unknown): Promise<string> {
  return checksum(new TextEncoder().encode(JSON.stringify(value)));
}

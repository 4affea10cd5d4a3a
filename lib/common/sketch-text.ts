import type { Column } from './table.js';

export function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('base64');
}

/** PostgreSQL reads an `hll` value only in its own hex spelling. */
export function sketchText(bytes: Uint8Array, { kind }: Column): string {
  return kind === 'pg-hll' ? `\\x${Buffer.from(bytes).toString('hex')}` : base64(bytes);
}

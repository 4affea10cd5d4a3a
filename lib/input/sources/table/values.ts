/** Types and values that both kinds of table write as text in their metadata. */
import { numberText, respellDecimal, respellTimestamp } from '../../view/values.js';
import type { ViewColumn } from '../../view/view.js';

/** The places of a type such as `decimal(9, 2)`. */
export function scaleOf(type: string): number | undefined {
  const scale = /^decimal\(.*,\s*(\d+)\s*\)$/.exec(type)?.[1];
  return scale ? Number(scale) : undefined;
}

/** A number or a timestamp, as a view spells it. Without `offsetAt`, an instant that names no offset is in UTC. */
export function respell(
  text: string,
  { type, scale = 0 }: Pick<ViewColumn, 'type' | 'scale'>,
  offsetAt?: (wallSeconds: number) => number,
): string {
  if (type === 'float' || type === 'double') return numberText(Number(text.replace(/inf$/i, 'Infinity')), type);
  if (type === 'timestamp' || type === 'instant') return respellTimestamp(text, type === 'instant', offsetAt);
  return type === 'decimal' ? respellDecimal(text, scale) : text;
}

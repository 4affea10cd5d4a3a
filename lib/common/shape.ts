import * as z from 'zod/mini';
import english from 'zod/v4/locales/en.js';
import { UsageError } from './errors.js';

/** Checks a value that came from outside. `what` names it in the error: `event`, say. */
export function checkShape<Value>(shape: z.ZodMiniType<Value>, value: unknown, what: string): Value {
  const result = shape.safeParse(value, { error: english().localeError });
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${[what, ...path].join('.')}: ${message}.`);
  throw new UsageError(faults.join('\n'));
}

export const text = z.string().check(z.minLength(1));
export const relativeError = z.number().check(z.gt(0), z.lt(1));

/** `about` is what an editor shows for the field, through the JSON Schema. */
export function required<Shape extends z.ZodMiniType>(shape: Shape, about: string): Shape {
  return shape.check(z.describe(about));
}

export function optional<Shape extends z.ZodMiniType>(shape: Shape, about: string): z.ZodMiniOptional<Shape> {
  return required(z.optional(shape), about);
}

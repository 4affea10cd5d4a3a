/** Turns the validator's findings into sentences that name the field and the near miss. */
import type * as z from 'zod/mini';
import { quote, suggest } from '../common/errors.js';
import { jobJsonSchema } from './file.js';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

interface SchemaNode {
  properties?: Record<string, SchemaNode>;
  additionalProperties?: SchemaNode | boolean;
  items?: SchemaNode;
  anyOf?: SchemaNode[];
  oneOf?: SchemaNode[];
  enum?: string[];
  const?: string;
}

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
};

function alternatives(node: SchemaNode): SchemaNode[] {
  return node.anyOf ?? node.oneOf ?? [node];
}

/** The parts of the JSON Schema that could describe the value at `path`. */
function nodesAt(path: Path): SchemaNode[] {
  let nodes: SchemaNode[] = [jobJsonSchema()];
  for (const step of path) {
    const children = nodes.map((node) => node.items ?? node.properties?.[String(step)] ?? node.additionalProperties);
    nodes = children.filter((child) => typeof child === 'object').flatMap(alternatives);
  }
  return nodes;
}

function fieldName(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').slice(1) || 'the job';
}

function valueAt(json: unknown, path: Path): unknown {
  return path.reduce((value, step) => (value as Record<PropertyKey, unknown> | undefined)?.[step], json);
}

function limitOf(issue: z.core.$ZodIssueTooSmall | z.core.$ZodIssueTooBig): string {
  const [side, strict, limit] =
    issue.code === 'too_small' ? ['least', 'above', issue.minimum] : ['most', 'below', issue.maximum];
  if (issue.exact) return `must be ${limit} character long`;
  if (issue.origin !== 'string' && issue.origin !== 'array') {
    return issue.inclusive ? `must be at ${side} ${limit}` : `must be ${strict} ${limit}`;
  }
  if (issue.code === 'too_small') return 'must not be empty';
  return `must have at most ${limit} ${issue.origin === 'string' ? 'characters' : 'entries'}`;
}

function describeChoice(path: Path, value: unknown): string {
  const choices = nodesAt(path).flatMap((node) => node.enum ?? node.const ?? []);
  return `${fieldName(path)} cannot be ${quote(String(value))}. ${suggest(String(value), [...new Set(choices)])}`;
}

function describeUnknownField(path: Path, key: string): string {
  const known = [...new Set(nodesAt(path).flatMap((node) => Object.keys(node.properties ?? {})))];
  // A field can be known and still be refused: lgK belongs to some types of metric only.
  if (known.includes(key)) return `${fieldName([...path, key])} does not apply to this type of metric.`;
  return `${fieldName(path)} has no field ${quote(key)}. ${suggest(key, known)}`;
}

export function describeIssues(issues: readonly Issue[], json: unknown, prefix: Path = []): string[] {
  return issues.flatMap((issue) => {
    const path = [...prefix, ...issue.path];
    const field = fieldName(path);
    const value = valueAt(json, path);
    if (value === undefined) return `${field} is required.`;
    switch (issue.code) {
      case 'unrecognized_keys':
        return issue.keys.map((key) => describeUnknownField(path, key));
      case 'invalid_type':
        return `${field} must be ${TYPE_NAMES[issue.expected] ?? 'an object'}.`;
      case 'invalid_value':
        return describeChoice(path, value);
      case 'invalid_union': {
        const branch = issue.errors[typeof value === 'object' ? 1 : 0];
        return branch ? describeIssues(branch, json, path) : describeChoice(path, value);
      }
      case 'too_small':
      case 'too_big':
        return `${field} ${limitOf(issue)}.`;
      case 'invalid_key':
        return `${fieldName(path.slice(0, -1))} has an entry with no name.`;
      default:
        return `${field} ${issue.message}.`;
    }
  });
}

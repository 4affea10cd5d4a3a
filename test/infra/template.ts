import { FUNCTION_NAMES } from '../../lib/drivers/remote/deployed-job.js';

export const ACCOUNT = '000000000000';

const PSEUDO_PARAMETERS = { 'AWS::Partition': 'aws', 'AWS::Region': 'us-east-1', 'AWS::AccountId': ACCOUNT };

/** A value with its joins carried out. A reference to anything but a bucket's ARN becomes `<LogicalId>`. */
function resolved(template, value) {
  const inner = (part) => resolved(template, part);
  if (Array.isArray(value)) return value.map(inner);
  if (typeof value !== 'object' || value === null) return value;
  if (value['Fn::Join']) return inner(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
  if (value.Ref) return PSEUDO_PARAMETERS[value.Ref] ?? `<${value.Ref}>`;
  const [id] = value['Fn::GetAtt'] ?? [];
  if (!id) return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, inner(part)]));
  const { BucketName } = template.Resources[id].Properties;
  return BucketName ? `arn:aws:s3:::${BucketName}` : `<${id}>`;
}

/** The properties of each resource of a type, such as `Lambda::Function`. */
export function resourcesOf(template, type) {
  return Object.values(template.Resources)
    .filter(({ Type }) => Type === `AWS::${type}`)
    .map(({ Properties }) => resolved(template, Properties));
}

export function functionOf(template, name) {
  return resourcesOf(template, 'Lambda::Function').find(({ FunctionName }) => FunctionName.endsWith(`-${name}`));
}

export function statementsOf(template, role) {
  return resourcesOf(template, 'IAM::Policy')
    .filter(({ Roles }) => Roles.includes(role))
    .flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
}

function matches(patterns, text) {
  const toRegExp = (token, escaped) => (escaped ? `\\${escaped}` : ({ '*': '.*', '?': '.' }[token] ?? `\\${token}`));
  return [patterns]
    .flat()
    .some((pattern) => new RegExp(`^${pattern.replace(/\$\{(.)\}|\W/g, toRegExp)}$`, 's').test(text));
}

/** Decides a request as IAM would, for the kinds of statement that the stack uses. LocalStack does not enforce them. */
export function isAllowed(statements, action, resource, requestContext = {}) {
  return statements.some(({ Action, Resource, Condition }) => {
    const holds = ([key, patterns]) => key in requestContext && matches(patterns, requestContext[key]);
    return (
      matches(Action, action) && matches(Resource, resource) && Object.entries(Condition?.StringLike ?? {}).every(holds)
    );
  });
}

/** The functions that may make a request. */
export function whoMay(template, ...request) {
  return FUNCTION_NAMES.filter((name) =>
    isAllowed(statementsOf(template, functionOf(template, name).Role), ...request),
  );
}

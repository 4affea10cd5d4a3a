import { ServiceError, SketchtreeError, TransientError } from '../../common/errors.js';

interface AwsError extends Error {
  code?: string;
  $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
}

export const FORBIDDEN = 403;
const TOO_MANY_REQUESTS = 429;
const TRANSIENT_STATUSES = [408, 409, TOO_MANY_REQUESTS];
const TRANSIENT_NAMES = [
  'TimeoutError',
  'RequestTimeout',
  'ThrottlingException',
  'KMS.ThrottlingException',
  'BadDigest',
];
const NETWORK_CODES = [
  'EAI_AGAIN',
  'ECONNABORTED',
  'ECONNREFUSED',
  'ECONNRESET',
  'EHOSTUNREACH',
  'ENETUNREACH',
  'ENOTFOUND',
  'EPIPE',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ETIMEDOUT',
];
const NOT_IMPLEMENTED = 501;

export function statusOf(error: unknown): number | undefined {
  return (error as AwsError).$metadata?.httpStatusCode;
}

/** Of an SDK's error, or of what `awsFailure` made of one. */
export function isThrottled(error: unknown): boolean {
  return statusOf(error instanceof SketchtreeError ? (error.cause ?? error) : error) === TOO_MANY_REQUESTS;
}

export function isForbidden(error: SketchtreeError): boolean {
  return statusOf(error.cause ?? error) === FORBIDDEN;
}

export function isTransient(error: unknown): boolean {
  const { name, code = '', $metadata } = error as AwsError;
  const status = statusOf(error) ?? 0;
  return (
    error instanceof TransientError ||
    (status >= 500 && status !== NOT_IMPLEMENTED) ||
    TRANSIENT_STATUSES.includes(status) ||
    TRANSIENT_NAMES.includes(name) ||
    NETWORK_CODES.includes(code) ||
    $metadata?.clockSkewCorrected === true
  );
}

/** Words any AWS client's error for the user. `action` follows "Cannot", as in `read s3://logs/a.csv`. */
export function awsFailure(error: unknown, action: string): Error {
  if (error instanceof SketchtreeError) return error;
  const Failure = isTransient(error) ? TransientError : ServiceError;
  return new Failure(`Cannot ${action}: ${causeOf(error as AwsError)}`, { cause: error });
}

/** `awsFailure`, as a promise's catch handler. */
export function failing(action: string): (error: unknown) => never {
  return (error) => {
    throw awsFailure(error, action);
  };
}

function causeOf(error: AwsError): string {
  const { name, code, message } = error;
  const status = statusOf(error);
  if (message === 'Region is missing') return 'no AWS region is set. Set AWS_REGION, or a region in your profile.';
  if (name === 'CredentialsProviderError') {
    return `no AWS credentials were found (${message}). Set AWS_PROFILE, or sign in as you would for the AWS CLI.`;
  }
  // The answer to a HEAD request has no body to give a cause in.
  if (message === 'UnknownError')
    return `${status === FORBIDDEN ? 'access is denied' : 'the request failed'} (HTTP ${status}).`;
  const text = (message || code || name).replace(/\.$/, '');
  return status === undefined || status < 300 ? `${text}.` : `${text} (${name}, HTTP ${status}).`;
}

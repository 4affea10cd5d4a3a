import { S3Client } from '@aws-sdk/client-s3';
import pRetry from 'p-retry';
import { awsClientConfig, proxyEnvironment } from './client-config.js';
import { isTransient, statusOf } from './failure.js';

/** How long to bear with a service before trying something else. */
export interface Patience {
  /** In a row, with no byte gained. */
  retries: number;
  /** The first pause; each later one is twice as long, and all are jittered. */
  backoffMilliseconds: number;
  /** A connection that is silent for this long is given up. */
  stallMilliseconds: number;
  /** A read that is slow for this long is raced by a second one. */
  raceMilliseconds: number;
}

export interface ConnectionOptions extends Partial<Patience> {
  /** Accept the charges of a Requester Pays bucket. */
  requesterPays?: boolean;
}

const USUAL_PATIENCE: Patience = {
  retries: 8,
  backoffMilliseconds: 50,
  stallMilliseconds: 10_000,
  raceMilliseconds: 1000,
};
const MAX_BACKOFF_MILLISECONDS = 5000;
/** Any region can say where a bucket is, so none needs to be set. */
const FALLBACK_REGION = 'us-east-1';
const REGION_HEADER = 'x-amz-bucket-region';

type WithHeaders = { headers: Record<string, string> };
type Request<Result> = (client: S3Client, attempt: number) => Promise<Result>;

/** Sends requests to the bucket's own region, and sends them again while they fail in a way that may pass. */
export class S3Connection {
  readonly patience: Patience;
  readonly #clients = new Map<string, Promise<S3Client>>();
  readonly #regions = new Map<string, string>();
  readonly #requesterPays: boolean;

  constructor({ requesterPays = false, ...patience }: ConnectionOptions = {}) {
    this.#requesterPays = requesterPays;
    this.patience = { ...USUAL_PATIENCE, ...patience };
  }

  send<Result>(bucket: string, request: Request<Result>, signal?: AbortSignal): Promise<Result> {
    return pRetry((attempt) => this.#sendToRegion(bucket, request, attempt), {
      retries: this.patience.retries,
      minTimeout: this.patience.backoffMilliseconds,
      maxTimeout: MAX_BACKOFF_MILLISECONDS,
      randomize: true,
      shouldRetry: ({ error }) => isTransient(error),
      signal,
    });
  }

  /** What S3 has said, or else the region that its requests succeed in. */
  async regionOf(bucket: string): Promise<string | undefined> {
    return this.#regions.get(bucket) ?? (await this.#clients.get(bucket))?.config.region();
  }

  /** The SDK can follow a redirect itself, but it forgets the answer and so doubles every request. */
  async #sendToRegion<Result>(bucket: string, request: Request<Result>, attempt: number): Promise<Result> {
    const client = await (this.#clients.get(bucket) ?? this.#connect(bucket));
    try {
      return await request(client, attempt);
    } catch (error) {
      const region = redirectedRegion(error);
      if (!region || region === (await client.config.region())) throw error;
      return request(await this.#connect(bucket, region), attempt);
    }
  }

  #connect(bucket: string, region?: string): Promise<S3Client> {
    const client = newClient(this.patience, region).then((made) => this.#withHeaders(made, bucket));
    this.#clients.set(bucket, client);
    return client;
  }

  /** Here, so that no kind of request can be sent without them. */
  #withHeaders(client: S3Client, bucket: string): S3Client {
    client.middlewareStack.add(
      (next) => async (call) => {
        if (this.#requesterPays) (call.request as WithHeaders).headers['x-amz-request-payer'] = 'requester';
        const answer = await next(call);
        const region = (answer.response as WithHeaders).headers[REGION_HEADER];
        if (region) this.#regions.set(bucket, region);
        return answer;
      },
      { step: 'build' },
    );
    return client;
  }
}

async function newClient({ stallMilliseconds }: Patience, region?: string): Promise<S3Client> {
  const config = awsClientConfig();
  const configured = new S3Client(config).config;
  return new S3Client({
    ...config,
    region: region ?? (await configured.region().catch(() => FALLBACK_REGION)),
    // As in the AWS CLI: a configured endpoint seldom has a host name for each bucket.
    forcePathStyle: (await configured.serviceConfiguredEndpoint?.()) !== undefined,
    requestHandler: { ...config.requestHandler, socketTimeout: stallMilliseconds },
    // For `Expect: 100-continue` the SDK makes an agent of its own, which knows of no proxy.
    ...(proxyEnvironment() && { expectContinueHeader: false }),
    // The SDK's retries cover neither a body that breaks off nor a conditional write's 409.
    maxAttempts: 1,
    // S3 has no checksum for a range; stored files carry their own.
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
}

function redirectedRegion(error: unknown): string | undefined {
  const { $response } = error as { $response?: WithHeaders };
  return [301, 307, 400].includes(statusOf(error) ?? 0) ? $response?.headers[REGION_HEADER] : undefined;
}

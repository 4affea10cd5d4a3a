import { ServiceError } from '../../common/errors.js';
import type { Job } from '../../job/job.js';
import { isForbidden } from '../../storage/s3/failure.js';

/** A catch handler for finding the input. S3 gives one refusal for a missing grant and for charges not accepted. */
export function adviseOnAccess({ input }: Job): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof ServiceError) || !isForbidden(error)) throw error;
    const payment = input.requesterPays ? '' : ' If the bucket is Requester Pays, set input.requesterPays.';
    const advice = `A bucket in another account must allow the reader in its own policy.${payment}`;
    throw new ServiceError(`${error.message} ${advice}`, { cause: error });
  };
}

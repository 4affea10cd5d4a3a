/** A listing and a HEAD request each say in their own way how an object is kept. */
import type { _Object, HeadObjectCommandOutput } from '@aws-sdk/client-s3';
import type { StoredObject } from '../storage.js';

type Keeping = Pick<StoredObject, 'storageClass' | 'archive'>;

const ARCHIVE_CLASSES = ['GLACIER', 'DEEP_ARCHIVE'];

/** `isRestoring` is undefined if no restore was asked for, and false once a readable copy exists. */
function keeping(storageClass: string | undefined, inArchiveTier: boolean, isRestoring: boolean | undefined): Keeping {
  if (storageClass === undefined || storageClass === 'STANDARD') return {};
  const isReadable = !inArchiveTier && (!ARCHIVE_CLASSES.includes(storageClass) || isRestoring === false);
  return isReadable ? { storageClass } : { storageClass, archive: isRestoring ? 'restoring' : 'archived' };
}

export function keepingOfListed({ StorageClass, RestoreStatus }: _Object): Keeping {
  return keeping(StorageClass, false, RestoreStatus?.IsRestoreInProgress);
}

export function keepingOfHead({ StorageClass, ArchiveStatus, Restore }: HeadObjectCommandOutput): Keeping {
  return keeping(StorageClass, ArchiveStatus !== undefined, Restore?.includes('ongoing-request="true"'));
}

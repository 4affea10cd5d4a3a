import { GetTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { DataError } from '../../../common/errors.js';
import { awsClientConfig } from '../../../storage/s3/client-config.js';
import { awsFailure } from '../../../storage/s3/failure.js';
import { checkReachable, plainLocation } from './metadata.js';
import type { TablePlace } from './table.js';

/** Asks the Glue Data Catalog of the caller's account and region where a table is now. */
export async function findInGlue(path: string, name: { database: string; table: string }): Promise<TablePlace> {
  const client = new GlueClient(awsClientConfig());
  const { Table: table } = await client
    .send(new GetTableCommand({ DatabaseName: name.database, Name: name.table }))
    .catch((error: Error) => {
      if (error.name !== 'EntityNotFoundException') throw awsFailure(error, `read ${path}`);
      throw new DataError(`${path} does not exist in this account and region's Glue catalog.`);
    })
    .finally(() => client.destroy());

  const parameters = table?.Parameters ?? {};
  const kinds = [parameters.table_type, parameters['spark.sql.sources.provider']].map((kind) => kind?.toLowerCase());
  // Spark keeps a Delta table's real folder among the settings of the SerDe.
  const folder = table?.StorageDescriptor?.SerdeInfo?.Parameters?.path ?? table?.StorageDescriptor?.Location;
  const place = (uri: string) => ({ location: checkReachable(plainLocation(uri), path), isFromCatalog: true });
  if (kinds.includes('iceberg') && parameters.metadata_location) {
    return { format: 'iceberg', ...place(parameters.metadata_location) };
  }
  if (kinds.includes('delta') && folder) return { format: 'delta', ...place(folder.replace(/\/?$/, '/')) };
  if (kinds.includes('hudi') || /hudi|hoodie/i.test(table?.StorageDescriptor?.InputFormat ?? '')) {
    throw new DataError(`${path} is a Hudi table, which is not supported. Export it as plain Parquet.`);
  }
  const advice = folder ? ` If it is plain files, give their path: ${folder}` : '';
  throw new DataError(`${path} is neither an Iceberg nor a Delta Lake table.${advice}`);
}

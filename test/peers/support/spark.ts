import { join } from 'node:path';
import { PEERS, pythonWith, startDialogue } from './tools.js';

export const SPARK_VERSION = '4.3.0';

/** A local Spark on one thread, whose relative paths start at `folder`. */
export async function startSpark(folder) {
  const python = await pythonWith(`pyspark-${SPARK_VERSION}`, [`pyspark==${SPARK_VERSION}`]);
  const { ask, stop } = startDialogue(python, [join(PEERS, 'spark/peer.py')], {
    cwd: folder,
    env: { SPARK_LOCAL_IP: '127.0.0.1', SPARK_LOCAL_HOSTNAME: 'localhost', PYSPARK_PYTHON: python },
  });
  return { sql: async (statement) => JSON.parse(await ask(JSON.stringify(statement))), stop };
}

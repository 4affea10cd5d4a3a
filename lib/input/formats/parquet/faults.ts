/** A problem inside a column chunk. Its message is a predicate, for the reader to put after the chunk's place. */
export class ChunkFault extends Error {}

export const damaged = (cause: string): ChunkFault => new ChunkFault(`is damaged: ${cause}`);

export const unsupported = (feature: string): ChunkFault =>
  new ChunkFault(`uses ${feature}, which is not supported. Write the file again without it`);

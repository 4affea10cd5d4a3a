/** `v3.metadata.json` with no catalog, and `00003-UUID.metadata.json` with one. */
export const METADATA_FILE = /(?<=\/)(?:v(\d+)|(\d+)-[^/]*?)(?:\.gz)?\.metadata\.json(?:\.gz)?$/;
export const ANY_METADATA_FILE = /\.metadata\.json(\.gz)?$/;

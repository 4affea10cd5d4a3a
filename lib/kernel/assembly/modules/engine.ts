export * from '../aggregate/exports';
export * from '../expressions/exports';
export { newSpec } from '../kinds/slot';
export { allocate, reallocate, release } from '../memory/heap';
export * from '../parquet/exports';
export * from '../scan/exports';
export * from '../segments/exports';
export * from '../spills/exports';
export * from '../values/exports';

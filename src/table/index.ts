export type { ColumnKind } from './column';
export { type TableInput, type TableValue, toTable } from './from-memory';
export type { ReadTableOptions, TableOptions } from './options';
export { readTable, readTableBlocks } from './read';
export { looksLong, transpose, widen } from './reshape';
export { agreeOnRowNames } from './row-names';
export { Table, type TableData } from './table';

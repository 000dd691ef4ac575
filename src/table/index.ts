export { agreeOnRowNames } from './agreement';
export { areDatesInDigits, formatDay } from './dates';
export { asTable, type TableInput, type TableValue, toTable } from './from-memory';
export type { ReadTableOptions, TableOptions } from './options';
export { pickColumns } from './pick';
export { readTable, readTableBlocks } from './read';
export { looksLong, transpose, widen } from './reshape';

export { Table, type TableData } from './table';

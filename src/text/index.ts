export { compareAsR } from './collate';
export { findName, groupBy, matchNames, NameIndex, nameKey } from './match';
export { listNames, quote } from './quote';
export { suggest } from './suggest';

export { compareAsR } from './collate';
export { findName, groupBy, matchNames, NameIndex, nameKey, type NameMatch } from './match';
export { listNames, quote } from './quote';
export { suggest } from './suggest';

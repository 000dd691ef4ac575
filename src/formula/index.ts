export { deparse } from './deparse';
export {
  applyDesign,
  buildDesign,
  type Design,
  type DesignRecipe,
  type DesignTerm,
  type DesignValues,
} from './design';
export { evaluate, type Numeric } from './evaluate';
export { type Expression, namesIn } from './expression';
export { parseExpression, parseFormula } from './parse';

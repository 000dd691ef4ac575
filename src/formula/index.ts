export { deparse } from './deparse';
export { applyDesign, buildDesign, type DesignRecipe, type DesignValues } from './design';
export { evaluate } from './evaluate';
export { type Expression, namesIn } from './expression';
export { parseExpression, parseFormula } from './parse';

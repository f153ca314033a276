export { evaluate, evaluateVarying } from './evaluate.js';
export { type Expression, namesIn } from './expression.js';
export { type Lag, lagName, lagOfName, longestLag } from './lags.js';
export { parseExpression } from './parse.js';

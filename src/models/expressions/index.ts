// A user's text is parsed into an `Expression`, which is evaluated on numbers or added to a graph by `toNode`.
export { evaluate, evaluateVarying } from './evaluate.js';
export { type Expression, namesIn } from './expression.js';
export { type Lag, lagName, lagOfName, longestLag } from './lags.js';
export { parseExpression } from './parse.js';
export { toNode } from './to-node.js';

// An expression is a formula as the user typed it. `parse.ts` turns its text into a tree, `evaluate.ts` computes the
// tree on numbers, and `to-node.ts` puts it into the graph, where it can be differentiated or lowered into a kernel.
export { evaluate, evaluateVarying } from './evaluate.js';
export { type Expression, namesIn } from './expression.js';
export { type Lag, lagName, lagOfName, longestLag } from './lags.js';
export { parseExpression } from './parse.js';
export { toNode } from './to-node.js';

// The graph holds expressions as shared nodes with named operations (`graph.ts`). One table gives each operation's
// value and derivative (`operations.ts`). A graph is evaluated on numbers (`evaluation.ts`), differentiated into
// further nodes (`derivatives.ts`), or lowered into a generated program (`kernels/codegen/lowering.ts`).
export { backward, differentiate, forward } from './derivatives.js';
export { compileEvaluation, createValues, type ComputeNodes } from './evaluation.js';
export { Graph } from './graph.js';
export { inputsIn, isAffine, listNodes, readListing, type Listing } from './listing.js';
export { ancestors, type BinaryOperation, type Node, ONE, type UnaryOperation, ZERO } from './node.js';
export { BINARY, isUnary, UNARY } from './operations.js';

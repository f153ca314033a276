// From a recording to instructions on a few registers, which stay in the processor's cache.
import type { Real } from '../arithmetic.js';
import {
  ADD,
  ADD_PRODUCT,
  CALL,
  CONSTANT,
  INPUT,
  isGuard,
  MULTIPLY,
  NODE_WIDTH,
  RESULT,
  SUBTRACT,
  SUBTRACT_PRODUCT,
  type Call,
  type Recording,
  type Rule,
} from './operations.js';

/** An instruction is a node on registers, and then the register of its result. */
export const WIDTH = NODE_WIDTH + 1;

export interface Instructions {
  readonly words: Int32Array;
  readonly registers: number;
  /** Register → the value that it always has. */
  readonly constants: ReadonlyMap<number, number>;
  readonly rules: readonly Rule[];
  /** On registers. */
  readonly calls: readonly Call[];
  readonly outputs: Int32Array;
}

function forEachOperand({ nodes, calls }: Recording, node: Real, visit: (operand: Real) => void): void {
  const at = node * NODE_WIDTH;
  if (nodes[at] === CALL) for (const input of calls[nodes[at + 4]].inputs) visit(input);
  else for (let operand = 1; operand <= 3; operand++) visit(nodes[at + operand]);
}

/** [node]: how often the outputs, the guards and what they need read it. Calls can decline a draw, so all count. */
function countUses(recording: Recording, outputs: readonly Real[]): Int32Array {
  const { nodes, values } = recording;
  const uses = new Int32Array(values.length);
  const use = (node: Real): number => uses[node]++;
  outputs.forEach(use);
  for (let node = values.length - 1; node >= 0; node--) {
    const code = nodes[node * NODE_WIDTH];
    if (isGuard(code) || code === CALL || code === RESULT) use(node);
    if (uses[node] > 0) forEachOperand(recording, node, use);
  }
  return uses;
}

/** A product that only one sum reads becomes part of it. */
function fuseProducts({ nodes }: Recording, uses: Int32Array): void {
  const isLoneProduct = (node: Real): boolean => nodes[node * NODE_WIDTH] === MULTIPLY && uses[node] === 1;
  for (let node = 0, at = 0; node < uses.length; node++, at += NODE_WIDTH) {
    const code = nodes[at];
    if (uses[node] === 0 || (code !== ADD && code !== SUBTRACT)) continue;
    const side = isLoneProduct(nodes[at + 2]) ? 2 : Number(code === ADD && isLoneProduct(nodes[at + 1]));
    if (side === 0) continue;
    const [product, other] = [nodes[at + side], nodes[at + 3 - side]];
    const factors = product * NODE_WIDTH + 1;
    nodes.set([code === ADD ? ADD_PRODUCT : SUBTRACT_PRODUCT, nodes[factors], nodes[factors + 1], other], at);
    uses[product] = 0;
  }
}

/** Uses up the recording. A register is free again once its last reader has run. */
export function toInstructions(recording: Recording, outputs: readonly Real[]): Instructions {
  const { nodes, values, rules } = recording;
  const uses = countUses(recording, outputs);
  fuseProducts(recording, uses);

  const registerOf = new Int32Array(values.length);
  const constants = new Map<number, number>();
  const words = new Int32Array(values.length * WIDTH);
  const free: number[] = [];
  let [registers, end] = [0, 0];
  const release = (node: Real): void => {
    if (--uses[node] === 0 && nodes[node * NODE_WIDTH] > RESULT) free.push(registerOf[node]);
  };
  for (let node = 0, at = 0; node < values.length; node++, at += NODE_WIDTH) {
    const code = nodes[at];
    if (uses[node] === 0) continue;
    if (code === CONSTANT) constants.set((registerOf[node] = registers++), values[node]);
    if (code === RESULT) registerOf[node] = registers++;
    if (code === CONSTANT || code === RESULT) continue;
    forEachOperand(recording, node, release);
    if (!isGuard(code) && code !== CALL)
      registerOf[node] = code === INPUT ? registers++ : (free.pop() ?? registers++);
    words[end++] = code;
    for (let operand = 1; operand <= 3; operand++) words[end++] = registerOf[nodes[at + operand]];
    words[end++] = nodes[at + 4];
    words[end++] = registerOf[node];
  }

  const onRegisters = (list: readonly Real[]): number[] => list.map((node) => registerOf[node]);
  const calls = recording.calls.map(({ work, inputs, results }) => ({
    work,
    inputs: onRegisters(inputs),
    results: onRegisters(results),
  }));
  return {
    words: words.slice(0, end),
    registers,
    constants,
    rules,
    calls,
    outputs: Int32Array.from(onRegisters(outputs)),
  };
}

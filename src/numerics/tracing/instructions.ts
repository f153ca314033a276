// From a recording to instructions on few registers, which stay in the processor's cache.
import type { Real } from '../arithmetic.js';
import { ADD_PRODUCTS, CARRY, DECLINED, GOES_ON, REGISTER_BYTES, SUBTRACT_PRODUCTS } from './interpreter.js';
import {
  ADD,
  APPLY,
  CALL,
  CONSTANT,
  INPUT,
  isGuard,
  LOOP_END,
  LOOP_START,
  MULTIPLY,
  NODE_WIDTH,
  RESULT,
  STATE,
  SUBTRACT,
  type Call,
  type Recording,
  type Rule,
} from './operations.js';

/** What the interpreter leaves to JavaScript, on registers, once it has reached the word `at`. */
export type Pause = { readonly at: number } & (
  | {
      readonly kind: 'apply';
      readonly rule: Rule;
      readonly operands: readonly number[];
      readonly result: number;
    }
  | ({ readonly kind: 'call' } & Call)
  | { readonly kind: 'start' }
  /** `start` is the loop's first pause. The instructions that carry its state run on to the word `end`. */
  | {
      readonly kind: 'end';
      readonly start: number;
      readonly done: number;
      readonly mostSteps: number;
      readonly end: number;
    }
);

export interface Instructions {
  readonly words: Int32Array;
  readonly pauses: readonly Pause[];
  readonly registers: number;
  readonly constants: readonly (readonly [register: number, value: number])[];
  /** [input]: its register, or 0 if nothing reads it. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
}

/** [node]: how often the outputs, and all that can decline a draw, read it. */
function countUses({ nodes, values, calls, loops }: Recording, outputs: readonly Real[]): Int32Array {
  const uses = new Int32Array(values.length);
  const use = (node: Real): number => uses[node]++;
  outputs.forEach(use);
  for (let node = values.length - 1; node >= 0; node--) {
    const at = node * NODE_WIDTH;
    const code = nodes[at];
    if (isGuard(code) || code >= CALL || code === RESULT || code === STATE) use(node);
    if (uses[node] === 0) continue;
    for (let operand = 1; operand <= 3; operand++) use(nodes[at + operand]);
    if (code === CALL) calls[nodes[at + 4]].inputs.forEach(use);
    if (code === LOOP_END) loops[nodes[at + 4]].next.forEach(use);
  }
  return uses;
}

class Assembler {
  private readonly uses: Int32Array;
  /** [node]: for a sum or difference, the operand that is a product which nothing else reads, or 0. */
  private readonly productOf: Int32Array;
  /** [node]: 1 where it is computed within the instruction that reads it. */
  private readonly isInlined: Uint8Array;
  private readonly registerOf: Int32Array;
  private readonly free: number[] = [];
  private registers = 1 + Math.max(DECLINED, GOES_ON);
  /** The loops that are open, outermost first, each with the registers that it reads again in its next step. */
  private readonly open: { node: Real; pause: number; kept: number[] }[] = [];
  private readonly words: number[] = [];
  private readonly pauses: Pause[] = [];
  private readonly constants: [number, number][] = [];
  private readonly inputs: number[] = [];

  constructor(
    private readonly recording: Recording,
    private readonly outputs: readonly Real[],
  ) {
    const { length } = recording.values;
    this.uses = countUses(recording, outputs);
    [this.productOf, this.registerOf] = [new Int32Array(length), new Int32Array(length)];
    this.isInlined = new Uint8Array(length);
  }

  assemble(): Instructions {
    const { uses, registerOf } = this;
    for (let node = 0; node < uses.length; node++) if (uses[node] > 0) this.prepare(node);
    for (let node = 0; node < uses.length; node++)
      if (uses[node] > 0 && !this.isInlined[node]) this.emit(node);
    const { pauses, registers, constants } = this;
    const inputs = Int32Array.from(this.inputs);
    const outputs = Int32Array.from(this.outputs, (node) => registerOf[node]);
    return { words: Int32Array.from(this.words), pauses, registers, constants, inputs, outputs };
  }

  private field(node: Real, at: number): number {
    return this.recording.nodes[node * NODE_WIDTH + at];
  }

  /** What a sum of products adds its last one to. */
  private restOf(node: Real): Real {
    return this.field(node, this.field(node, 2) === this.productOf[node] ? 1 : 2);
  }

  /** Gives a register to what keeps its value, and finds the sums of products, which need none for their parts. */
  private prepare(node: Real): void {
    const code = this.field(node, 0);
    if (code <= STATE) this.registerOf[node] = this.registers++;
    if (code === CONSTANT) this.constants.push([this.registerOf[node], this.recording.values[node]]);
    if (code === INPUT) this.inputs[this.field(node, 4)] = this.registerOf[node];
    if (code !== ADD && code !== SUBTRACT) return;

    const isLone = (operand: Real): boolean =>
      this.field(operand, 0) === MULTIPLY && this.uses[operand] === 1;
    const [left, right] = [this.field(node, 1), this.field(node, 2)];
    const product = isLone(right) ? right : code === ADD && isLone(left) ? left : 0;
    if (product === 0) return;
    this.productOf[node] = product;
    this.isInlined[product] = 1;
    const rest = this.restOf(node);
    const goesOn = this.field(rest, 0) === code && this.productOf[rest] > 0 && this.uses[rest] === 1;
    if (goesOn || (code === ADD && isLone(rest))) this.isInlined[rest] = 1;
  }

  /** The node's register, which is free again after its last reader. */
  private read(node: Real): number {
    const register = this.registerOf[node];
    if (--this.uses[node] === 0 && this.field(node, 0) > STATE) {
      (this.open.find((loop) => loop.node > node)?.kept ?? this.free).push(register);
    }
    return register;
  }

  private write(node: Real): number {
    return (this.registerOf[node] ||= this.free.pop() ?? this.registers++);
  }

  private instruction(code: number, result: number, a: number, b: number): void {
    this.words.push(code, result * REGISTER_BYTES, a * REGISTER_BYTES, b * REGISTER_BYTES);
  }

  private emit(node: Real): void {
    const code = this.field(node, 0);
    if (code < STATE) return;
    if (code >= APPLY) return this.emitPause(node, code);
    if (this.productOf[node] > 0) return this.emitProducts(node, code);
    const [a, b] = [this.read(this.field(node, 1)), this.read(this.field(node, 2))];
    this.instruction(code, isGuard(code) ? DECLINED : this.write(node), a, b);
  }

  private emitProducts(node: Real, code: number): void {
    const products: Real[] = [];
    let rest = node;
    do {
      const isFirst = this.productOf[rest] === 0;
      products.push(isFirst ? rest : this.productOf[rest]);
      rest = isFirst ? 0 : this.restOf(rest);
    } while (this.isInlined[rest]);
    const factors = products
      .reverse()
      .flatMap((product) => [1, 2].map((at) => this.read(this.field(product, at))));
    const start = rest === 0 ? this.registerOf[0] : this.read(rest);
    const sum = this.write(node);
    this.words.push(
      code === ADD ? ADD_PRODUCTS : SUBTRACT_PRODUCTS,
      sum * REGISTER_BYTES,
      start * REGISTER_BYTES,
      products.length,
    );
    for (const factor of factors) this.words.push(factor * REGISTER_BYTES);
  }

  private emitPause(node: Real, code: number): void {
    const { pauses, recording } = this;
    const [at, index] = [this.words.length, this.field(node, 4)];
    if (code === APPLY) {
      const operands = [1, 2, 3].map((operand) => this.read(this.field(node, operand)));
      pauses.push({ at, kind: 'apply', rule: recording.rules[index], operands, result: this.write(node) });
    } else if (code === CALL) {
      const { work, inputs, results } = recording.calls[index];
      const own = {
        inputs: inputs.map((input) => this.read(input)),
        results: results.map((result) => this.write(result)),
      };
      pauses.push({ at, kind: 'call', work, ...own });
    } else if (code === LOOP_START) {
      this.open.push({ node, pause: pauses.push({ at, kind: 'start' }) - 1, kept: [] });
    } else {
      const { state, next, mostSteps } = recording.loops[index];
      const done = this.read(this.field(node, 1));
      state.forEach((own, entry) =>
        this.instruction(CARRY, this.registerOf[own], this.read(next[entry]), GOES_ON),
      );
      const { pause, kept } = this.open.pop()!;
      for (const register of kept) this.free.push(register);
      pauses.push({ at, kind: 'end', start: pause, done, mostSteps, end: this.words.length });
    }
  }
}

export function toInstructions(recording: Recording, outputs: readonly Real[]): Instructions {
  return new Assembler(recording, outputs).assemble();
}

// Runs code once, at one draw, and records its arithmetic. What is constant, zero, repeated or unused costs nothing
// when the record is replayed for other draws, and nor do the code's own objects and look-ups.
import {
  UntraceableError,
  leavesOf,
  mapNested,
  type Arithmetic,
  type Nested,
  type Real,
  type Step,
} from '../arithmetic.js';
import {
  ADD,
  APPLY,
  CALL,
  CONSTANT,
  DIVIDE,
  INPUT,
  IS_LESS,
  IS_NOT_LESS,
  IS_WITHIN,
  LARGER,
  LOOP_END,
  LOOP_START,
  MULTIPLY,
  NODE_WIDTH,
  RESULT,
  STATE,
  SUBTRACT,
  type Call,
  type Loop,
  type Rule,
} from './operations.js';
import { Replay } from './replay.js';

/** About 150 MB while it is recorded. */
const MOST_NODES = 2 ** 22;
const FIRST_NODES = 2 ** 10;

export class Tracer implements Arithmetic {
  readonly traces = true;
  private nodes = new Int32Array(FIRST_NODES * NODE_WIDTH);
  private values = new Float64Array(FIRST_NODES);
  /** A hash table of the operations, with open addressing. The node 0 marks a free place. */
  private known = new Int32Array(2 * FIRST_NODES);
  private count = 0;
  private readonly inputs: number[] = [];
  private readonly constants = new Map<number, Real>();
  private readonly rules: Rule[] = [];
  private readonly calls: Call[] = [];
  private readonly loops: Loop[] = [];

  constructor() {
    this.constant(0);
    this.constant(1);
  }

  /** What computes these reals for other draws. */
  replay(outputs: readonly Real[]): Replay {
    const { nodes, values, count, rules, calls, loops } = this;
    outputs.forEach((real) => this.valueOf(real));
    return new Replay({ nodes, values: values.subarray(0, count), rules, calls, loops }, outputs);
  }

  /** The next number that each draw supplies. It is this one at the draw that is traced. */
  input(value: number): Real {
    return this.append(value, INPUT, 0, 0, 0, this.inputs.push(value) - 1);
  }

  constant(value: number): Real {
    const node = this.constants.get(value) ?? this.append(value, CONSTANT);
    this.constants.set(value, node);
    return node;
  }

  add(left: Real, right: Real): Real {
    if (right < left) return this.add(right, left);
    return left === 0 ? right : this.operation(this.valueOf(left) + this.valueOf(right), ADD, left, right);
  }

  subtract(left: Real, right: Real): Real {
    if (right === 0) return left;
    return this.operation(this.valueOf(left) - this.valueOf(right), SUBTRACT, left, right);
  }

  multiply(left: Real, right: Real): Real {
    if (right < left) return this.multiply(right, left);
    if (left === 1) return right;
    if (left === 0 && this.isFinite(right)) return 0;
    return this.operation(this.valueOf(left) * this.valueOf(right), MULTIPLY, left, right);
  }

  divide(left: Real, right: Real): Real {
    if (right === 1) return left;
    return this.operation(this.valueOf(left) / this.valueOf(right), DIVIDE, left, right);
  }

  sum(terms: readonly Real[]): Real {
    return terms.reduce((total, term) => this.add(total, term), 0);
  }

  dot(left: readonly Real[], right: readonly Real[]): Real {
    return left.reduce(
      (total, factor, at) =>
        factor === 0 || right[at] === 0 ? total : this.add(total, this.multiply(factor, right[at])),
      0,
    );
  }

  largest(values: ArrayLike<Real>): Real {
    const larger = (most: Real, real: Real): Real =>
      this.operation(Math.max(this.valueOf(most), Math.abs(this.valueOf(real))), LARGER, most, real);
    return Array.from(values).reduce((most, real) => (real === 0 ? most : larger(most, real)), 0);
  }

  apply(apply: Rule['apply'], ...operands: Real[]): Real {
    let index = this.rules.findIndex((rule) => rule.apply === apply && rule.operands === operands.length);
    if (index < 0) index = this.rules.push({ apply, operands: operands.length }) - 1;
    const value = apply(...operands.map((operand) => this.valueOf(operand)));
    return this.operation(value, APPLY, operands[0], operands.at(1), operands.at(2), index);
  }

  call<Input extends Nested, Output extends Nested>(
    work: (input: Input) => Output | undefined,
    input: Input,
  ): Output {
    const inputs = leavesOf(input);
    const output = work(mapNested(input, (real) => this.valueOf(real)));
    if (output === undefined) throw new UntraceableError();
    if (inputs.every((real) => this.isConstant(real)))
      return mapNested(output, (value) => this.constant(value));

    const call = this.append(0, CALL, 0, 0, 0, this.calls.length);
    const results = mapNested(output, (value) => this.append(value, RESULT, call));
    const flatWork: Call['work'] = (numbers) => {
      let next = 0;
      const own = work(mapNested(input, () => numbers[next++]));
      return own === undefined ? undefined : leavesOf(own);
    };
    this.calls.push({ work: flatWork, inputs, results: leavesOf(results) });
    return results;
  }

  repeat<State extends Nested, Result extends Nested>(
    first: State,
    mostSteps: number,
    step: (state: State) => Step<State, Result> | undefined,
  ): Result {
    const carried = mapNested(first, (real) => this.append(this.valueOf(real), STATE, real));
    const state = leavesOf(carried);
    this.append(0, LOOP_START);
    const last = step(carried);
    if (!last) throw new UntraceableError();
    // The state is replaced entry by entry, so what would be gone by its turn is copied first.
    const next = leavesOf(last.next()).map((real, at) =>
      real >= state[0] && real < state[at] ? this.operation(this.valueOf(real), MULTIPLY, real, 1) : real,
    );
    if (next.length !== state.length) throw new UntraceableError();
    this.append(0, LOOP_END, last.done, 0, 0, this.loops.push({ mostSteps, state, next }) - 1);

    // Only the first step has been taken, and what follows must see the values after the last.
    const results = leavesOf(last.result);
    const { accepted, rows } = this.replay(results).run([[this.inputs, []]]);
    if (accepted.length === 0) throw new UntraceableError();
    results.forEach((real, at) => (this.values[real] = rows[at]));
    return last.result;
  }

  less(left: Real, right: Real): boolean {
    const holds = this.valueOf(left) < this.valueOf(right);
    this.operation(0, holds ? IS_LESS : IS_NOT_LESS, left, right);
    return holds;
  }

  areWithin(values: readonly Real[], bounds: readonly Real[]): boolean {
    if (!values.every((value, at) => Math.abs(this.valueOf(value)) <= this.valueOf(bounds[at]))) return false;
    values.forEach((value, at) => this.operation(0, IS_WITHIN, value, bounds[at]));
    return true;
  }

  isFinite(value: Real): boolean {
    return this.areWithin([value], [this.constant(Number.MAX_VALUE)]);
  }

  valueOf(real: Real): number {
    if ((real | 0) !== real || real < 0 || real >= this.count) throw new UntraceableError();
    return this.values[real];
  }

  private isConstant(node: Real): boolean {
    return this.nodes[node * NODE_WIDTH] === CONSTANT;
  }

  /** The one node of this operation. */
  private operation(value: number, code: number, a: Real, b: Real = 0, c: Real = 0, index: number = 0): Real {
    if (this.isConstant(a) && this.isConstant(b) && this.isConstant(c)) return this.constant(value);
    if (this.count === this.values.length) this.grow();
    const place = this.placeOf(code, a, b, c, index);
    const node = (this.known[place] ||= this.append(value, code, a, b, c, index));
    this.values[node] = value;
    return node;
  }

  private placeOf(code: number, a: Real, b: Real, c: Real, index: number): number {
    const { nodes, known } = this;
    const hash = Math.imul(Math.imul(a + 31 * code, 0x9e3779b1) ^ (b + 961 * (c + index)), 0x85ebca6b);
    for (let place = hash ^ (hash >>> 15); ; place++) {
      place &= known.length - 1;
      const at = known[place] * NODE_WIDTH;
      const isSame = nodes[at] === code && nodes[at + 1] === a && nodes[at + 2] === b && nodes[at + 3] === c;
      if (at === 0 || (isSame && nodes[at + 4] === index)) return place;
    }
  }

  private append(
    value: number,
    code: number,
    a: Real = 0,
    b: Real = 0,
    c: Real = 0,
    index: number = 0,
  ): Real {
    if (this.count === this.values.length) this.grow();
    const { nodes } = this;
    const at = this.count * NODE_WIDTH;
    nodes[at] = code;
    nodes[at + 1] = a;
    nodes[at + 2] = b;
    nodes[at + 3] = c;
    nodes[at + 4] = index;
    this.values[this.count] = value;
    return this.count++;
  }

  private grow(): void {
    const { nodes, values, known, count } = this;
    if (count >= MOST_NODES) throw new UntraceableError();
    (this.nodes = new Int32Array(2 * nodes.length)).set(nodes);
    (this.values = new Float64Array(2 * values.length)).set(values);
    this.known = new Int32Array(2 * known.length);
    for (const node of known) {
      const at = node * NODE_WIDTH;
      if (node > 0)
        this.known[this.placeOf(nodes[at], nodes[at + 1], nodes[at + 2], nodes[at + 3], nodes[at + 4])] =
          node;
    }
  }
}

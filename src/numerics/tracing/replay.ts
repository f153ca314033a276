// Replays a recording for many draws. Each instruction serves a block of them, so that reading it costs little.
import type { Real } from '../arithmetic.js';
import { toInstructions, WIDTH, type Instructions } from './instructions.js';
import {
  ADD,
  ADD_PRODUCT,
  APPLY,
  CALL,
  DIVIDE,
  INPUT,
  IS_LESS,
  IS_NOT_LESS,
  IS_WITHIN,
  MULTIPLY,
  SUBTRACT,
  SUBTRACT_PRODUCT,
  type Call,
  type Recording,
  type Rule,
} from './operations.js';

const BLOCK = 16;

/** What a draw supplies: its own first inputs, and the later ones, which it may share with others. */
export type Inputs = readonly [ArrayLike<number>, ArrayLike<number>];

export interface Replayed {
  /** The draws that pass every guard. The recording does not hold for the others. */
  readonly accepted: readonly number[];
  /** [accepted draw][output] */
  readonly rows: Float64Array;
}

export class Replay {
  private readonly instructions: Instructions;
  /** [register][draw of the block] */
  private readonly registers: Float64Array;
  private readonly declined = new Uint8Array(BLOCK);

  constructor(recording: Recording, outputs: readonly Real[]) {
    this.instructions = toInstructions(recording, outputs);
    this.registers = new Float64Array(this.instructions.registers * BLOCK);
    for (const [register, value] of this.instructions.constants) {
      this.registers.fill(value, register * BLOCK, (register + 1) * BLOCK);
    }
  }

  /** Of the outputs. */
  get width(): number {
    return this.instructions.outputs.length;
  }

  /** No draw's outputs depend on the others. */
  run(draws: readonly Inputs[]): Replayed {
    const { registers, declined, width } = this;
    const { outputs } = this.instructions;
    const rows = new Float64Array(draws.length * width);
    const accepted: number[] = [];
    for (let first = 0; first < draws.length; first += BLOCK) {
      const block = draws.slice(first, first + BLOCK);
      declined.fill(0);
      this.runBlock(block);
      for (let lane = 0; lane < block.length; lane++) {
        if (declined[lane]) continue;
        const start = (accepted.push(first + lane) - 1) * width;
        for (let at = 0; at < width; at++) rows[start + at] = registers[outputs[at] * BLOCK + lane];
      }
    }
    return { accepted, rows: rows.subarray(0, accepted.length * width) };
  }

  private runBlock(draws: readonly Inputs[]): void {
    const { registers: r, declined } = this;
    const { words, rules, calls } = this.instructions;
    const count = draws.length;
    for (let at = 0; at < words.length; at += WIDTH) {
      const a = words[at + 1] * BLOCK;
      const b = words[at + 2] * BLOCK;
      const c = words[at + 3] * BLOCK;
      const to = words[at + 5] * BLOCK;
      const code = words[at];
      if (code === ADD_PRODUCT) for (let i = 0; i < count; i++) r[to + i] = r[c + i] + r[a + i] * r[b + i];
      else if (code === SUBTRACT_PRODUCT)
        for (let i = 0; i < count; i++) r[to + i] = r[c + i] - r[a + i] * r[b + i];
      else if (code === MULTIPLY) for (let i = 0; i < count; i++) r[to + i] = r[a + i] * r[b + i];
      else if (code === ADD) for (let i = 0; i < count; i++) r[to + i] = r[a + i] + r[b + i];
      else if (code === SUBTRACT) for (let i = 0; i < count; i++) r[to + i] = r[a + i] - r[b + i];
      else if (code === DIVIDE) for (let i = 0; i < count; i++) r[to + i] = r[a + i] / r[b + i];
      else if (code === IS_WITHIN)
        for (let i = 0; i < count; i++) declined[i] |= Math.abs(r[a + i]) <= r[b + i] ? 0 : 1;
      else if (code === IS_LESS) for (let i = 0; i < count; i++) declined[i] |= r[a + i] < r[b + i] ? 0 : 1;
      else if (code === IS_NOT_LESS)
        for (let i = 0; i < count; i++) declined[i] |= r[a + i] >= r[b + i] ? 0 : 1;
      else if (code === INPUT) this.readInput(draws, words[at + 4], to);
      else if (code === APPLY) this.applyRule(rules[words[at + 4]], count, a, b, c, to);
      else if (code === CALL) this.makeCall(calls[words[at + 4]], count);
    }
  }

  private readInput(draws: readonly Inputs[], index: number, to: number): void {
    for (let i = 0; i < draws.length; i++) {
      const own = draws[i][0];
      this.registers[to + i] = index < own.length ? own[index] : draws[i][1][index - own.length];
    }
  }

  private applyRule(
    { apply, operands }: Rule,
    count: number,
    a: number,
    b: number,
    c: number,
    to: number,
  ): void {
    const r = this.registers;
    if (operands === 1) for (let i = 0; i < count; i++) r[to + i] = apply(r[a + i]);
    else if (operands === 2) for (let i = 0; i < count; i++) r[to + i] = apply(r[a + i], r[b + i]);
    else for (let i = 0; i < count; i++) r[to + i] = apply(r[a + i], r[b + i], r[c + i]);
  }

  private makeCall({ work, inputs, results }: Call, count: number): void {
    const { registers, declined } = this;
    for (let lane = 0; lane < count; lane++) {
      const values = declined[lane]
        ? undefined
        : work(inputs.map((input) => registers[input * BLOCK + lane]));
      if (values?.length !== results.length) declined[lane] = 1;
      else results.forEach((result, at) => (registers[result * BLOCK + lane] = values[at]));
    }
  }
}

// Replays a recording for many draws, a block at a time.
import type { Real } from '../arithmetic.js';
import { toInstructions, type Instructions, type Pause } from './instructions.js';
import { BLOCK, DECLINED, GOES_ON, Interpreter, REGISTER_BYTES } from './interpreter.js';
import type { Recording } from './operations.js';

/** What a draw supplies: its own first inputs, and the later ones, which it may share with others. */
export type Inputs = readonly [ArrayLike<number>, ArrayLike<number>];

export interface Replayed {
  /** The draws that pass every guard. The recording does not hold for the others. */
  readonly accepted: readonly number[];
  /** [accepted draw][output] */
  readonly rows: Float64Array;
}

type PauseOf<Kind> = Extract<Pause, { kind: Kind }>;

/** A WebAssembly memory reserves gigabytes of addresses, so all of a thread's replays take turns with one. */
let current: { readonly interpreter: Interpreter; readonly instructions: Instructions } | undefined;

/** The registers come first in memory, and then the instructions. */
function load(instructions: Instructions): Interpreter {
  if (current?.instructions === instructions) return current.interpreter;
  const { registers, words, constants } = instructions;
  const bytes = registers * REGISTER_BYTES + words.byteLength;
  const interpreter =
    current && current.interpreter.reals.byteLength >= bytes
      ? current.interpreter
      : new Interpreter(2 * bytes);
  interpreter.words.set(words, (registers * REGISTER_BYTES) / words.BYTES_PER_ELEMENT);
  for (const [register, value] of constants)
    interpreter.reals.fill(value, register * BLOCK, (register + 1) * BLOCK);
  current = { interpreter, instructions };
  return interpreter;
}

/** One block of draws on its way through the instructions. */
class Block {
  private readonly reals: Float64Array;
  private readonly words: Int32Array;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly instructions: Instructions,
    private readonly draws: readonly Inputs[],
  ) {
    ({ reals: this.reals, words: this.words } = interpreter);
  }

  isDeclined(lane: number): boolean {
    return this.words[2 * (DECLINED * BLOCK + lane)] !== 0;
  }

  run(): void {
    const { pauses, words, registers } = this.instructions;
    const runBetween = this.interpreter.runFor(this.draws.length);
    const address = (word: number): number => registers * REGISTER_BYTES + word * words.BYTES_PER_ELEMENT;
    const steps: number[] = [];
    this.readInputs();
    let at = 0;
    for (let index = 0; index < pauses.length; index++) {
      const pause = pauses[index];
      if (pause.at > at) runBetween(address(at), address(pause.at));
      at = pause.at;
      if (pause.kind === 'apply') this.apply(pause);
      else if (pause.kind === 'call') this.call(pause);
      else if (pause.kind === 'start') steps.push(0);
      else if (this.goesOn(pause, ++steps[steps.length - 1])) {
        runBetween(address(at), address(pause.end));
        index = pause.start;
        at = pauses[index].at;
      } else {
        steps.pop();
        at = pause.end;
      }
    }
    runBetween(address(at), address(words.length));
  }

  private readInputs(): void {
    const { reals, draws } = this;
    reals.fill(0, DECLINED * BLOCK, (DECLINED + 1) * BLOCK);
    const { inputs } = this.instructions;
    const [[{ length: ownCount }, shared]] = draws;
    const isShared = draws.every((draw) => draw[1] === shared);
    for (let index = 0; index < inputs.length; index++) {
      const start = inputs[index] * BLOCK;
      if (start === 0) continue;
      const part = index < ownCount ? 0 : 1;
      const at = index - part * ownCount;
      if (part === 1 && isShared) {
        const value = shared[at];
        for (let lane = 0; lane < draws.length; lane++) reals[start + lane] = value;
      } else for (let lane = 0; lane < draws.length; lane++) reals[start + lane] = draws[lane][part][at];
    }
  }

  private setMask(register: number, lane: number, holds: boolean): void {
    const at = 2 * (register * BLOCK + lane);
    this.words[at] = this.words[at + 1] = holds ? -1 : 0;
  }

  private apply({ rule: { apply, operands: count }, operands, result }: PauseOf<'apply'>): void {
    const { reals } = this;
    for (let lane = 0; lane < this.draws.length; lane++) {
      const a = reals[operands[0] * BLOCK + lane];
      const b = reals[operands[1] * BLOCK + lane];
      const c = reals[operands[2] * BLOCK + lane];
      reals[result * BLOCK + lane] = count === 1 ? apply(a) : count === 2 ? apply(a, b) : apply(a, b, c);
    }
  }

  private call({ work, inputs, results }: PauseOf<'call'>): void {
    const { reals } = this;
    for (let lane = 0; lane < this.draws.length; lane++) {
      const values = this.isDeclined(lane)
        ? undefined
        : work(inputs.map((input) => reals[input * BLOCK + lane]));
      if (values?.length !== results.length) this.setMask(DECLINED, lane, true);
      else results.forEach((result, at) => (reals[result * BLOCK + lane] = values[at]));
    }
  }

  /** Whether any draw needs another step. */
  private goesOn({ done, mostSteps }: PauseOf<'end'>, steps: number): boolean {
    let any = false;
    for (let lane = 0; lane < this.draws.length; lane++) {
      const isOpen = this.reals[done * BLOCK + lane] === 0 && !this.isDeclined(lane);
      if (isOpen && steps >= mostSteps) this.setMask(DECLINED, lane, true);
      this.setMask(GOES_ON, lane, isOpen);
      any ||= isOpen;
    }
    return any && steps < mostSteps;
  }
}

function readLane(
  rows: Float64Array,
  start: number,
  reals: Float64Array,
  outputs: Int32Array,
  lane: number,
): void {
  for (let at = 0; at < outputs.length; at++) rows[start + at] = reals[outputs[at] * BLOCK + lane];
}

export class Replay {
  private readonly instructions: Instructions;

  constructor(recording: Recording, outputs: readonly Real[]) {
    this.instructions = toInstructions(recording, outputs);
  }

  /** Of the outputs. */
  get width(): number {
    return this.instructions.outputs.length;
  }

  /** No draw's outputs depend on the others. */
  run(draws: readonly Inputs[]): Replayed {
    const { instructions, width } = this;
    const { outputs } = instructions;
    const interpreter = load(instructions);
    const { reals } = interpreter;
    const rows = new Float64Array(draws.length * width);
    const accepted: number[] = [];
    for (let first = 0; first < draws.length; first += BLOCK) {
      const own = draws.slice(first, first + BLOCK);
      const block = new Block(interpreter, instructions, own);
      block.run();
      for (let lane = 0; lane < own.length; lane++) {
        if (block.isDeclined(lane)) continue;
        readLane(rows, (accepted.push(first + lane) - 1) * width, reals, outputs, lane);
      }
    }
    return { accepted, rows: rows.subarray(0, accepted.length * width) };
  }
}

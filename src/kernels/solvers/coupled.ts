// Solves X_j − L_j (Σ_i B_ji X_i) R_j′ = W_j in lanes, where it has too many unknowns for an elimination. The
// equation is iterated with Anderson's acceleration, which on a linear problem is close to GMRES.
import type { Node } from '../../numerics/graph/index.js';
import { tabulate, type Rows } from '../../numerics/linear-algebra.js';
import type { Circuit } from '../circuit/circuit.js';
import type { Code } from '../codegen/builder.js';
import { equals, not, plus, times, type Int } from '../codegen/integers.js';
import { entry, transpose, type LaneMatrix } from '../codegen/matrices.js';
import {
  add,
  advance,
  load,
  multiply,
  NOT_A_NUMBER,
  subtract,
  type Pointer,
  type Real,
} from '../codegen/reals.js';
import { Anderson } from './anderson.js';
import {
  copy,
  copyWhere,
  fill,
  multiplyInto,
  newStack,
  squaredNorm,
  stackAt,
  stackLike,
  type Stack,
} from './arrays.js';
import { all, either, isBounded, isLess, unless } from './flags.js';

/** A residual of this share of the solution is rounding. */
const TOLERANCE = 1e-13;
const MOST_STEPS = 2000;

type Operands<Item> = Readonly<Record<'L' | 'R' | 'W', Item>>;

/** The operands as they lie in memory, or their adjoints. */
interface Stacks extends Operands<Stack> {
  readonly B: LaneMatrix;
}

/** target = Σ_i B_ji X_i */
function mix(code: Code, target: Stack, B: LaneMatrix, j: Int, X: Stack): void {
  const shares = tabulate(B.rows, (i) => code.real(entry(B, j, i)));
  fill(code, target, (index) =>
    shares.map((share, i) => multiply(share, load(X.at(plus(index, i * target.size))))).reduce(add),
  );
}

/** Leaves the solution in `X` and NaN in the lanes that find none, and returns the flag of those that do. */
function solve(
  code: Code,
  L: (j: Int) => LaneMatrix,
  R: (j: Int) => LaneMatrix,
  B: LaneMatrix,
  W: Stack,
  X: Stack,
  wanted: Real,
): Real {
  const [point, step] = [W, W].map((like) => stackLike(code, like));
  const [mixed, half] = tabulate(2, () => newStack(code, 1, W.rows / W.count, W.columns));
  const anderson = new Anderson(code, W.size);
  anderson.forget(1);
  copy(code, point, W);
  fill(code, X, () => NOT_A_NUMBER);
  const [isActive, isFound] = [wanted, 0].map((value) => code.accumulator(value));
  const count = code.register(0);
  code.repeat(() => {
    code.loop(0, W.count, (j) => {
      mix(code, mixed, B, j, point);
      multiplyInto(code, half, L(j), mixed);
      multiplyInto(code, step.band(j), half, transpose(R(j)), { onto: W.band(j) });
    });
    fill(code, step, (index) => subtract(load(step.at(index)), load(point.at(index))));
    const [residual, size] = [step, point].map((stack) => squaredNorm(code, stack));
    code.update(isActive, all(isActive, isBounded(size)));
    const settles = code.real(all(isActive, isLess(residual, add(multiply(TOLERANCE ** 2, size), 1e-300))));
    copyWhere(code, settles, X, point);
    code.update(isFound, either(isFound, settles));
    code.update(isActive, all(isActive, unless(settles)));
    anderson.move(point, step, count);
    code.updateInteger(count, plus(count, 1));
    return times(code.anyLane(isActive), not(equals(count, MOST_STEPS)));
  });
  return isFound;
}

/**
 * The adjoint of W is Λ_i = X̄_i + Σ_j B_ji M_j, where M_j = L_j′ Λ_j R_j. So M obeys the transposed equation, with
 * the sources L_j′ X̄_j R_j. With Y_j = Σ_i B_ji X_i, the other adjoints are Λ_j R_j Y_j′, Λ_j′ L_j Y_j and ⟨M_j, X_i⟩.
 */
function reverse(
  code: Code,
  { L, R, B }: Stacks,
  X: Stack,
  seed: Stack,
  adjoints: Stacks,
  wanted: Real,
): void {
  const [sources, M] = [X, X].map((like) => stackLike(code, like));
  const [mixed, half] = tabulate(2, () => newStack(code, 1, X.rows / X.count, X.columns));
  code.loop(0, X.count, (j) => {
    multiplyInto(code, half, transpose(L.band(j)), seed.band(j));
    multiplyInto(code, sources.band(j), half, R.band(j));
  });
  solve(
    code,
    (j) => transpose(L.band(j)),
    (j) => transpose(R.band(j)),
    transpose(B),
    sources,
    M,
    wanted,
  );
  code.loop(0, X.count, (j) => {
    const at = (stack: Stack, regime: Int, index: Int): Pointer =>
      stack.at(plus(times(regime, mixed.size), index));
    mix(code, mixed, transpose(B), j, M);
    code.loop(0, mixed.size, (index) =>
      code.store(at(adjoints.W, j, index), add(load(at(seed, j, index)), load(mixed.at(index)))),
    );
    mix(code, mixed, B, j, X);
    multiplyInto(code, half, adjoints.W.band(j), R.band(j));
    multiplyInto(code, adjoints.L.band(j), half, transpose(mixed));
    multiplyInto(code, half, L.band(j), mixed);
    multiplyInto(code, adjoints.R.band(j), transpose(adjoints.W.band(j)), half);
    code.loop(0, X.count, (i) => {
      const total = code.accumulator(0);
      code.loop(0, mixed.size, (index) =>
        code.update(total, add(total, multiply(load(at(M, j, index)), load(at(X, i, index))))),
      );
      code.store(adjoints.B.pointer(j, i), total);
    });
  });
}

/** Gives the solution, and a node that is positive where it was found. */
export function iterateCoupled(
  circuit: Circuit,
  { L, R, B, W }: Operands<readonly Rows<Node>[]> & { readonly B: Rows<Node> },
): { solution: Rows<Node>[]; isSolved: Node } {
  const [regimes, rows, columns] = [B.length, L[0].length, R[0].length];
  const size = regimes * rows * columns;
  const momentsAt = (start: Pointer): Stack => stackAt(start, regimes, rows, columns);
  const stacksAt = (start: Pointer): Stacks => ({
    W: momentsAt(start),
    L: stackAt(advance(start, size), regimes, rows, rows),
    R: stackAt(advance(start, size + regimes * rows ** 2), regimes, columns, columns),
    B: stackAt(advance(start, size + regimes * (rows ** 2 + columns ** 2)), 1, regimes, regimes),
  });
  const outputs = circuit.call({
    name: 'coupled',
    inputs: [...W, ...L, ...R, B].flat(2),
    outputs: size + 1,
    work: 0,
    multiplications: 100 * size * (rows + columns),
    forward: (_, at) =>
      at.routine('solve', (code) => {
        const own = stacksAt(at.inputs);
        code.store(
          advance(at.outputs, size),
          solve(code, own.L.band, own.R.band, own.B, own.W, momentsAt(at.outputs), at.alive),
        );
      })(),
    reverse: (_, at) =>
      at.routine('reverse', (code) =>
        reverse(
          code,
          stacksAt(at.inputs),
          momentsAt(at.outputs),
          momentsAt(at.outputAdjoints),
          stacksAt(at.inputAdjoints),
          at.alive,
        ),
      )(),
  });
  const rowAt = (row: number): Node[] => outputs.slice(row * columns, (row + 1) * columns);
  return {
    solution: tabulate(regimes, (j) => tabulate(rows, (a) => rowAt(j * rows + a))),
    isSolved: outputs[size],
  };
}

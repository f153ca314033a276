// The adjoint of the first-order solution, by the implicit function theorem at the answer. A bar marks an adjoint,
// S_j holds the responses to surprises, and P_j the predictors' rows of X_j, whose first columns are T_j:
//
//     W̄_j = S_j′ X̄_j P_j′ + (Σ_i feedback_ij′ W̄_i) T_j′
//     Λ_j = −(current_j + W_j)′⁻¹ (X̄_j + Σ_i lead_ij′ W̄_i)
//
// Then the adjoint of right_j is Λ_j, that of current_j is Λ_j X_j′, and that of lead_ij is W̄_i X_j′.
import type { ReversePlaces } from '../circuit/procedure.js';
import { assign } from '../codegen/assign.js';
import type { Code } from '../codegen/builder.js';
import type { Int } from '../codegen/integers.js';
import { entry, transpose, type LaneMatrix } from '../codegen/matrices.js';
import {
  add,
  divide,
  exponent,
  load,
  multiply,
  NOT_A_NUMBER,
  round,
  subtract,
  twoToThe,
  type Pointer,
  type Real,
} from '../codegen/reals.js';
import { seekFixedPoint, type FixedPointMap, type Slope } from './acceleration.js';
import {
  fill,
  multiplyInto,
  newStack,
  partOf,
  squaredNorm,
  stackAt,
  stackLike,
  type Stack,
} from './arrays.js';
import { doubledSum } from './doubling.js';
import { solveInPlace } from './elimination.js';
import { Expectations, inputPlaces, type Cell, type ExpectationsPattern } from './expectations.js';
import { where } from './flags.js';

const TOLERANCE = 1e-12;
const MOST_STEPS = 1000;
/** The most sums that are kept in registers together. */
const MOST_SUMS = 10;

/** Fills the inputs' adjoints. They are NaN in a lane whose equations for W̄ are not solved. */
export function reverseFirstOrder(code: Code, pattern: ExpectationsPattern, at: ReversePlaces): void {
  const equations = new Expectations(code, pattern, at);
  const { X } = equations;
  const adjoint = stackAt(at.outputAdjoints, X.count, pattern.variables, pattern.columns);
  const expected = stackLike(code, equations.W);
  if (expected.size > 0) solveForExpectations(code, equations, adjoint, expected, at.alive);

  code.loop(0, X.count, (regime) => {
    const multipliers = newStack(code, 1, pattern.variables, pattern.columns);
    const own = stackAt(adjoint.band(regime).pointer(0, 0), 1, pattern.variables, pattern.columns);
    fill(code, multipliers, (index) => subtract(0, load(own.at(index))));
    code.loop(0, X.count, (before) => {
      subtractLookBack(code, pattern, multipliers, equations.leadsOf(before, regime), expected.band(before));
      const { lead } = inputPlaces(pattern, at.inputAdjoints, before);
      storeProducts(code, pattern.lead, expected.band(before), X.band(regime), (cell) => lead(regime, cell));
    });
    solveInPlace(code, transpose(equations.squareOf(regime)), multipliers);
    const places = inputPlaces(pattern, at.inputAdjoints, regime);
    pattern.right.forEach(({ row, column }, cell) =>
      code.store(places.right(cell), entry(multipliers, row, column)),
    );
    storeProducts(code, pattern.current, multipliers, X.band(regime), places.current);
  });
}

/** Solves the first equation above, whose slope is the transpose of the iteration's. */
function solveForExpectations(
  code: Code,
  equations: Expectations,
  adjoint: Stack,
  result: Stack,
  wanted: Real,
): void {
  const { X, feedback, pattern } = equations;
  const { lagged, predictors, forward, variables, columns } = pattern;
  const P = equations.pick(lagged.slice(0, predictors), 0, columns);
  const direct = stackLike(code, result);
  code.loop(0, X.count, (regime) => {
    const S = partOf(X.band(regime), 0, lagged.length, variables, forward.length);
    const halfway = newStack(code, 1, forward.length, columns);
    multiplyInto(code, halfway, transpose(S), adjoint.band(regime));
    multiplyInto(code, direct.band(regime), halfway, transpose(P.band(regime)));
  });
  // The tolerances suit a right-hand side of about unit size.
  const unit = code.real(twoToThe(round(multiply(0.5, exponent(add(squaredNorm(code, direct), 1e-200))))));
  const shrinkage = code.real(divide(1, unit));
  fill(code, direct, (index) => multiply(shrinkage, load(direct.at(index))));

  const slope: Slope = {
    forward: stackLike(code, feedback),
    backward: newStack(code, X.count, predictors, predictors),
  };
  const backwardOf = (regime: Int): LaneMatrix =>
    transpose(partOf(P.band(regime), 0, 0, predictors, predictors));
  const halfway = stackLike(code, result);
  const map: FixedPointMap = {
    slope,
    isLinear: true,
    advance(from, to) {
      multiplyInto(code, halfway, transpose(feedback), from);
      code.loop(0, X.count, (regime) =>
        multiplyInto(code, to.band(regime), halfway.band(regime), backwardOf(regime), {
          onto: direct.band(regime),
        }),
      );
    },
    slopeAt() {
      assign(code, slope.forward, transpose(feedback));
      code.loop(0, X.count, (regime) => assign(code, slope.backward.band(regime), backwardOf(regime)));
    },
  };
  if (X.count === 1) map.slopeAt(direct);
  const isFound =
    X.count === 1
      ? doubledSum(code, slope, direct, result, wanted)
      : seekFixedPoint(code, map, {
          start: direct,
          result,
          wanted,
          tolerance: TOLERANCE,
          mostSteps: MOST_STEPS,
        });
  fill(code, result, (index) => where(isFound, multiply(unit, load(result.at(index))), NOT_A_NUMBER));
}

/** Subtracts lead′ · source from the target's first columns. */
function subtractLookBack(
  code: Code,
  { lead }: ExpectationsPattern,
  target: LaneMatrix,
  leads: readonly Real[],
  source: LaneMatrix,
): void {
  code.loop(0, source.columns, (at) =>
    lead.forEach(({ row, column }, cell) =>
      code.store(
        target.pointer(column, at),
        subtract(entry(target, column, at), multiply(leads[cell], entry(source, row, at))),
      ),
    ),
  );
}

/** Stores these cells of left · right′, over the columns that `left` has. */
function storeProducts(
  code: Code,
  cells: readonly Cell[],
  left: LaneMatrix,
  right: LaneMatrix,
  placeOf: (cell: number) => Pointer,
): void {
  for (let first = 0; first < cells.length; first += MOST_SUMS) {
    const some = cells.slice(first, first + MOST_SUMS);
    const sums = some.map(() => code.accumulator(0));
    code.loop(0, left.columns, (at) =>
      some.forEach(({ row, column }, which) =>
        code.update(sums[which], add(sums[which], multiply(entry(left, row, at), entry(right, column, at)))),
      ),
    );
    sums.forEach((sum, which) => code.store(placeOf(first + which), sum));
  }
}

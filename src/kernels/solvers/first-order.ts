// The first-order solution of a switching DSGE model, as a procedure of a circuit. It is the limit of the functional
// iteration, as on numbers. `expectations.ts` states the equations.
import type { Node } from '../../numerics/graph/index.js';
import { indices, pick, tabulate } from '../../numerics/linear-algebra.js';
import type { Circuit } from '../circuit/circuit.js';
import type { Places } from '../circuit/procedure.js';
import type { Code } from '../codegen/builder.js';
import { equals, not, plus, times, type Int } from '../codegen/integers.js';
import { entry } from '../codegen/matrices.js';
import { add, advance, load, maximum, multiply, subtract, toReal, type Real } from '../codegen/reals.js';
import { copy, fill, newStack, partOf, squaredNorm, stackLike, type Stack } from './arrays.js';
import { doubledLimit } from './doubling.js';
import { solveInPlace } from './elimination.js';
import {
  Expectations,
  responseCount,
  workSize,
  type Cell,
  type ExpectationsPattern,
} from './expectations.js';
import { reverseFirstOrder } from './first-order-adjoint.js';
import { all, either, isLess, unless, where } from './flags.js';
import { findLimit, SQUARINGS, type LimitVerdict } from './limit.js';
import { compareRadii } from './powers.js';

/** The equations are equilibrated, so a smaller pivot is the rounding of zero. */
const LEAST_PIVOT = 1e-13;
/** This is how far a solution's expectations may be from those that it was solved under. */
const TOLERANCE = 1e-10;
/** The iterations lose digits if the start is nearly singular. A second pass, from their limit, regains them. */
const PASSES = 2;

/** [effort]: the most iterations. Most draws need few, and should not wait in a pack for one that needs thousands. */
const MOST_ITERATIONS = [16, 64, 1280, 50_000];
/** This many squarings tell a unit root from one that is a millionth larger. */
const SQUARINGS_FOR_UNIT_ROOTS = 28;
/** This is a usual number of iterations and accelerated steps. */
const TYPICAL_STEPS = 100;

export interface FirstOrderProblem extends ExpectationsPattern {
  /** The expectations that the iteration starts from, where they are not zero. */
  readonly start: readonly (Cell & { readonly value: number })[];
  /** The roots among these places in `lagged` are tested, one regime at a time, against the `radius`. */
  readonly tested: { readonly lagged: readonly number[]; readonly radius: number };
  /** Whether the feedback's spectral radius is compared with 1. */
  readonly testsFeedback: boolean;
}

/** The verdicts are 1 or 0. Each means something only where the earlier ones are 1. */
const VERDICTS = [
  /** The equations determine the variables under the start and under each limit. */
  'isRegular',
  /** The effort was enough to tell whether the iteration has a limit. */
  'isFinished',
  'hasLimit',
  /** The full equations bear the limit out. */
  'isRational',
  /** The tested roots are proven to lie within their radius. */
  'hasSmallRoots',
  'hasSmallFeedback',
  'hasLargeFeedback',
] as const;

type Verdicts<Value> = Record<(typeof VERDICTS)[number], Value>;

export interface FirstOrderNodes extends Verdicts<Node> {
  /** [regime][variable][column] */
  readonly responses: readonly (readonly (readonly Node[])[])[];
}

/** Adds the solution to a circuit. The caller says what its verdicts mean for a draw. */
export function solveFirstOrder(
  circuit: Circuit,
  problem: FirstOrderProblem,
  inputs: readonly Node[],
): FirstOrderNodes {
  const { regimes, variables, columns, forward, predictors } = problem;
  const count = responseCount(problem);
  const outputs = circuit.call({
    name: 'firstOrder',
    inputs,
    outputs: count + VERDICTS.length,
    work: workSize(problem),
    efforts: regimes > 1 ? MOST_ITERATIONS.length : 1,
    multiplications:
      regimes *
      (2 * variables ** 2 * columns + TYPICAL_STEPS * forward.length * (forward.length + predictors) ** 2),
    forward(code, at) {
      // A routine takes no number but its item, so the effort goes by way of the first output.
      code.store(at.outputs, toReal(iterationsAt(at.effort)));
      at.routine('solve', (inner) => {
        const verdicts = solve(inner, problem, at);
        VERDICTS.forEach((name, place) => inner.store(advance(at.outputs, count + place), verdicts[name]));
      })();
    },
    reverse: (_, at) => at.routine('reverse', (inner) => reverseFirstOrder(inner, problem, at))(),
  });
  const rowOf = (row: number): Node[] => outputs.slice(row * columns, (row + 1) * columns);
  return {
    responses: tabulate(regimes, (regime) => tabulate(variables, (row) => rowOf(regime * variables + row))),
    ...(Object.fromEntries(VERDICTS.map((name, place) => [name, outputs[count + place]])) as Verdicts<Node>),
  };
}

const iterationsAt = (effort: Int): Int =>
  plus(...MOST_ITERATIONS.map((count, level) => times(equals(effort, level), count)));

function solve(code: Code, problem: FirstOrderProblem, at: Places): Verdicts<Real> {
  const mostIterations = code.real(load(at.outputs));
  const equations = new Expectations(code, problem, at);
  const { W } = equations;
  const [first, limit] = [0, 1].map(() => stackLike(code, W));
  const [isOpen, isRegular, isFinished, hasLimit] = [at.alive, 1, 1, 1].map((value) =>
    code.accumulator(value),
  );
  const isRational = code.accumulator(0);
  fill(code, W, () => 0);
  for (const regime of indices(W.count)) {
    for (const { row, column, value } of problem.start)
      code.store(W.band(regime).pointer(row, column), value);
  }

  // A lane whose W stays gets the same responses again, to the last digit.
  const pass = code.register(0);
  code.repeat(() => {
    code.update(isRegular, all(isRegular, respond(code, equations, first)));
    const scale = maximum(squaredNorm(code, first), 1);
    fill(code, first, (index) => subtract(load(first.at(index)), load(W.at(index))));
    code.update(isRational, isLess(squaredNorm(code, first), multiply(TOLERANCE ** 2, scale)));
    code.update(isOpen, all(isOpen, isRegular, unless(isRational)));
    if (W.size === 0) return 0;

    const goesOn = code.integer(times(code.anyLane(isOpen), not(equals(pass, PASSES))));
    code.when(goesOn, () => {
      const verdict = limitOf(code, equations, first, { limit, wanted: isOpen, mostIterations });
      code.update(isFinished, all(isFinished, unless(verdict.isUnfinished)));
      code.update(hasLimit, all(hasLimit, either(verdict.isFound, unless(isOpen))));
      code.update(isOpen, verdict.isFound);
      fill(code, W, (index) => add(load(W.at(index)), where(isOpen, load(limit.at(index)), 0)));
      code.updateInteger(pass, plus(pass, 1));
    });
    return goesOn;
  });
  const wanted = code.real(all(at.alive, isRegular, isRational));
  return { isRegular, isFinished, hasLimit, isRational, ...testRoots(code, problem, equations, wanted) };
}

/** Finds the responses to W, their feedback, and the expectations that they imply. Returns whether they exist. */
function respond(code: Code, equations: Expectations, implied: Stack): Real {
  const { X, feedback, pattern } = equations;
  const count = pattern.forward.length;
  const isRegular = code.accumulator(1);
  code.loop(0, X.count, (regime) => {
    equations.writeRight(regime);
    const pivot = solveInPlace(code, equations.squareOf(regime), X.band(regime));
    code.update(isRegular, all(isRegular, isLess(LEAST_PIVOT, pivot)));
  });
  for (const sums of [implied, feedback]) fill(code, sums, () => 0);
  code.loop(0, X.count, (regime) =>
    code.loop(0, X.count, (next) => {
      const leads = equations.leadsOf(regime, next);
      equations.addLookAhead(implied.band(regime), leads, X.band(next));
      equations.addLookAhead(
        partOf(feedback, times(regime, count), times(next, count), count, count),
        leads,
        partOf(X.band(next), 0, pattern.lagged.length, pattern.variables, count),
      );
    }),
  );
  return isRegular;
}

function limitOf(
  code: Code,
  equations: Expectations,
  first: Stack,
  search: Parameters<typeof findLimit>[2],
): LimitVerdict {
  const { regimes, lagged, predictors, forward } = equations.pattern;
  const rows = lagged.slice(0, predictors);
  const coefficients = {
    first,
    feedback: equations.feedback,
    a: equations.pick(rows, 0, predictors),
    b: equations.pick(rows, lagged.length, forward.length),
  };
  if (regimes > 1) return findLimit(code, coefficients, search);
  return { isFound: doubledLimit(code, coefficients, search.limit, search.wanted), isUnfinished: 0 };
}

function testRoots(
  code: Code,
  { lagged, tested, testsFeedback }: FirstOrderProblem,
  equations: Expectations,
  wanted: Real,
): Pick<Verdicts<Real>, 'hasSmallRoots' | 'hasSmallFeedback' | 'hasLargeFeedback'> {
  const { X } = equations;
  const T = newStack(code, X.count, tested.lagged.length, tested.lagged.length);
  const rows = equations.pick(pick(lagged, tested.lagged), 0, lagged.length);
  code.loop(0, T.rows, (row) =>
    tested.lagged.forEach((column, at) => code.store(T.pointer(row, at), entry(rows, row, column))),
  );
  const roots = compareRadii(code, [T], wanted, {
    squarings: SQUARINGS_FOR_UNIT_ROOTS,
    limit: tested.radius,
  });
  if (!testsFeedback) return { hasSmallRoots: roots.isBelow, hasSmallFeedback: 0, hasLargeFeedback: 0 };
  const feedback = stackLike(code, equations.feedback);
  copy(code, feedback, equations.feedback);
  const { isBelow, isAbove } = compareRadii(code, [feedback], wanted, { squarings: SQUARINGS });
  return { hasSmallRoots: roots.isBelow, hasSmallFeedback: isBelow, hasLargeFeedback: isAbove };
}

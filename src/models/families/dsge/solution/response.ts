import type { Matrix } from '../../../../numerics/linear-algebra.js';
import { Dense, solveInPlace } from '../../../../numerics/dense.js';
import type { FirstOrderForm } from '../first-order-form.js';
import type { Linearisation } from '../perturbation/linearisation.js';
import type { Sparsity } from '../perturbation/sparsity.js';

/** The equations are equilibrated, so a smaller pivot is the rounding of zero. */
const LEAST_PIVOT = 1e-13;

/** The linearised model at one set of parameter values, with one regime for each distinct solution. */
export interface Problem {
  readonly form: FirstOrderForm;
  readonly sparsity: Sparsity;
  readonly regimes: readonly Linearisation[];
  readonly transition: Matrix;
}

/**
 * How one regime's variables respond when expectations are W x plus a surprise z:
 *
 *     x = toLags · x(-1) + toSurprises · z + toShocks · e
 */
export interface Response {
  /** [variable][lagged variable]: the columns of T that are not zero. */
  readonly toLags: Dense;
  /** [variable][forward equation] */
  readonly toSurprises: Dense;
  /** [variable][shock], for each of the `shocks` that were asked for. */
  readonly toShocks: readonly Dense[];
  /** [variable][1]: the constant that the regime's residual adds, if it has one. */
  readonly toResidual?: Dense;
}

/** Solves (current + W) x = −(lag · x(-1) + z + shock · e). Undefined where that matrix is singular. */
export function respond(
  { form, sparsity }: Problem,
  regime: Linearisation,
  expectations: Dense,
  shocks: readonly Float64Array[] = [],
): Response | undefined {
  const { forward, lagged, pattern, rowOf, columnOf, laggedIndex } = sparsity;
  const size = form.variables.length;
  const square = new Dense(size, size);
  form.current.forEach(({ equation, variable }, entry) =>
    square.add(rowOf[equation], columnOf[variable], regime.current[entry]),
  );
  for (const [row, column] of pattern)
    square.add(rowOf[forward[row]], columnOf[lagged[column]], expectations.at(row, column));

  const firstOfShocks = (set: number): number => lagged.length + forward.length + set * form.shockCount;
  const right = new Dense(size, firstOfShocks(shocks.length) + (regime.residual ? 1 : 0));
  regime.residual?.forEach((value, equation) => right.add(rowOf[equation], right.columns - 1, value));
  form.lag.forEach(({ equation, variable }, entry) =>
    right.add(rowOf[equation], laggedIndex[variable], regime.lag[entry]),
  );
  forward.forEach((equation, index) => right.add(rowOf[equation], lagged.length + index, 1));
  shocks.forEach((slopes, set) => {
    form.shock.forEach(({ equation, variable }, entry) =>
      right.add(rowOf[equation], firstOfShocks(set) + variable, slopes[entry]),
    );
  });

  if (!solveInPlace(square, right.scale(-1), LEAST_PIVOT)) return undefined;
  return {
    toLags: right.pick(columnOf, 0, lagged.length),
    toSurprises: right.pick(columnOf, lagged.length, forward.length),
    toShocks: shocks.map((_, set) => right.pick(columnOf, firstOfShocks(set), form.shockCount)),
    toResidual: regime.residual && right.pick(columnOf, right.columns - 1, 1),
  };
}

/** The slopes of a regime's leads when this one follows it. */
export function leadInto({ lead, leadTo }: Linearisation, next: number): Float64Array {
  return leadTo ? leadTo[next] : lead;
}

/** lead · next, for the forward equations and the first `count` columns. */
export function lookAhead(
  { form, sparsity }: Problem,
  lead: Float64Array,
  next: Dense,
  count: number = next.columns,
): Dense {
  const result = new Dense(sparsity.forward.length, count);
  form.lead.forEach(({ equation, variable }, entry) => {
    const row = sparsity.forwardIndex[equation];
    const slope = lead[entry];
    for (let column = 0; column < count; column++) {
      const value = next.at(variable, column);
      if (value !== 0) result.add(row, column, slope * value);
    }
  });
  return result;
}

/** [regime]: W = lead · Σ_j Q_ij T_j, for the predictors. */
export function expectationsOf(problem: Problem, responses: readonly Response[]): Dense[] {
  const { regimes, transition, sparsity } = problem;
  return regimes.map((regime, from) => {
    const count = sparsity.predictors.length;
    if (regime.leadTo) {
      return regime.leadTo.reduce(
        (W, lead, to) =>
          W.addScaled(lookAhead(problem, lead, responses[to].toLags, count), transition[from][to]),
        new Dense(sparsity.forward.length, count),
      );
    }
    const mean = responses[0].toLags.with();
    responses.forEach(({ toLags }, to) => mean.addScaled(toLags, transition[from][to]));
    return lookAhead(problem, regime.lead, mean, count);
  });
}

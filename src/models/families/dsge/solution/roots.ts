import { indices, type Matrix, transpose } from '../../../../numerics/linear-algebra.js';
import { laggedBlock } from '../../../../system/stationary/lagged-block.js';
import { EXPLOSIVE_RADIUS, isStationary, meanSquareRadius } from '../../../../system/stationary/stability.js';
import { Dense, multiply } from '../../../../numerics/dense.js';
import { rightmostEigenvalue } from '../../../../numerics/krylov.js';
import { innerSubspace, type Pencil, pencilModuli } from '../../../../numerics/subspace.js';
import { genericStart } from './iteration.js';
import { radiiAreBelowOne } from './powers.js';
import { leadInto, lookAhead, type Problem, respond, type Response } from './response.js';

/** A root up to this size is stable, so that unit roots are. It is Dynare's `qz_criterium`. */
export const STABLE_ROOT = 1 + 1e-6;

function laggedBlocks({ sparsity }: Problem, responses: readonly Response[]): Dense[] {
  return responses.map(({ toLags }) => toLags.pick(sparsity.lagged));
}

/** The spectral radius of the solution's second moments. */
export function stabilityRadius(problem: Problem, responses: readonly Response[]): number {
  const T = laggedBlocks(problem, responses).map((block) => block.toRows());
  return meanSquareRadius(T, problem.transition);
}

/** Whether the solution is mean-square stable, or has at worst a unit root. */
export function isStable(problem: Problem, responses: readonly Response[]): boolean {
  const T = laggedBlocks(problem, responses).map((block) => block.toRows());
  if (T[0].length === 0) return true;
  const noShocks = T.map((rows) => rows.map(() => []));
  return (
    isStationary(T, laggedBlock(T, noShocks), [transpose(problem.transition)]) ||
    stabilityRadius(problem, responses) <= STABLE_ROOT ** 2
  );
}

/**
 * False only for a solution that is explosive in mean square. Regimes that are each stable pass at once: the rare
 * mixture of them that is not gets refused when the moments are computed.
 */
export function isNotExplosive(problem: Problem, responses: readonly Response[]): boolean {
  return (
    radiiAreBelowOne(laggedBlocks(problem, responses)) ||
    stabilityRadius(problem, responses) <= EXPLOSIVE_RADIUS
  );
}

/** For a model of one regime, true proves that all the solution's roots lie within the radius. */
export function hasRootsWithin(problem: Problem, responses: readonly Response[], radius: number): boolean {
  return radiiAreBelowOne(laggedBlocks(problem, responses).map((block) => block.scale(1 / radius)));
}

/** For a model of one regime, true proves that the solution is stable and is the only one that is. */
export function isPlainlyUnique(problem: Problem, [{ toLags, toSurprises }]: readonly Response[]): boolean {
  const feedback = lookAhead(problem, problem.regimes[0].lead, toSurprises);
  return radiiAreBelowOne([toLags.pick(problem.sparsity.lagged), feedback]);
}

/**
 * The spectral radius of the blocks Q_ij F_i ⊗ F_i, where F_i = −(lead_i Σ_j Q_ij T_j + current_i)⁻¹ lead_i says how
 * expected departures from the solution move today's variables. Below 1, no other solution is mean-square stable.
 */
export function forwardRadius(problem: Problem, responses: readonly Response[]): number {
  const { form, regimes, transition } = problem;
  const led = [...new Set(form.lead.map(({ variable }) => variable))];
  const selection = new Dense(form.variables.length, led.length);
  led.forEach((variable, column) => selection.add(variable, column, 1));
  const blockOf = (regime: number, next: number): Dense =>
    multiply(
      responses[regime].toSurprises.pick(led),
      lookAhead(problem, leadInto(regimes[regime], next), selection),
    );
  if (regimes.some(({ leadTo }) => leadTo)) {
    const F = transition.map((row, regime) => row.map((_, next) => blockOf(regime, next)));
    return pairedRadius(F, transition);
  }
  // Transposed, these are the second moments of a system that runs forwards, with the same radius.
  return meanSquareRadius(
    regimes.map((_, regime) => transpose(blockOf(regime, regime).toRows())),
    transition,
  );
}

/** The spectral radius of X_i ← Σ_j Q_ij F_ij X_j F_ij'. */
function pairedRadius(F: readonly Dense[][], transition: Matrix): number {
  const size = F[0][0].rows;
  const stack = (values?: Float64Array): Dense => new Dense(F.length * size, size, values);
  const start = stack();
  for (const X of start.split(F.length)) X.subtractFromIdentity();
  return rightmostEigenvalue((values) => {
    const [X, image] = [stack(values).split(F.length), stack()];
    image.split(F.length).forEach((sum, from) => {
      F[from].forEach((block, to) =>
        sum.addScaled(multiply(multiply(block, X[to]), block.transpose()), transition[from][to]),
      );
    });
    return image.values;
  }, start.values);
}

/** The roots of a model of one regime. */
export interface Roots {
  /** Smallest first. */
  readonly moduli: readonly number[];
  /** The expectations of the solution that has the roots within this radius, if there is one. */
  expectationsWithin(radius: number): Dense | undefined;
}

/**
 * Undefined if the equations are dependent, or leave a variable free under every W that the sparsity allows.
 * With x the lagged variables, and z the surprises relative to some expectations W, the model reads
 *
 *     x = a x(-1) + b z,    z = (lead · toLags − W) x + lead · toSurprises · z(+1)
 *
 * or before · (x(-1), z) = after · (x, z(+1)).
 */
export function findRoots(problem: Problem): Roots | undefined {
  const [regime] = problem.regimes;
  const { lagged, forward, predictors } = problem.sparsity;
  const [W] = genericStart(problem);
  const response = respond(problem, regime, W);
  if (!response) return undefined;

  const size = lagged.length + forward.length;
  const [before, after] = [new Dense(size, size), new Dense(size, size)];
  before.addBlock(response.toLags.pick(lagged), 0, 0);
  before.addBlock(response.toSurprises.pick(lagged), 0, lagged.length);
  after.addBlock(lookAhead(problem, regime.lead, response.toLags), lagged.length, 0);
  after.addBlock(W, lagged.length, 0, -1);
  after.addBlock(lookAhead(problem, regime.lead, response.toSurprises), lagged.length, lagged.length);
  for (const index of indices(size)) (index < lagged.length ? after : before).add(index, index, 1);

  const pencil: Pencil = { before, after };
  const moduli = pencilModuli(pencil);
  const expectationsWithin = (radius: number): Dense | undefined => {
    const K = innerSubspace(pencil, radius, lagged.length);
    const toLags = K && multiply(response.toSurprises, K).addScaled(response.toLags, 1);
    return toLags && lookAhead(problem, regime.lead, toLags, predictors.length);
  };
  return moduli && { moduli, expectationsWithin };
}

import { EigenvalueDecomposition } from 'ml-matrix';
import { indices, transpose } from '../../../../numerics/linear-algebra.js';
import { EXPLOSIVE_RADIUS, meanSquareRadius } from '../../../../system/stationary/stability.js';
import { Dense, largest, multiply, solveInPlace } from '../../../../numerics/dense.js';
import { genericStart } from './iteration.js';
import { radiiAreBelowOne } from './powers.js';
import { lookAhead, type Problem, respond, type Response } from './response.js';

/** A root up to this size is stable, so that unit roots are. It is Dynare's `qz_criterium`. */
export const STABLE_ROOT = 1 + 1e-6;

/** Any number that is not a root will do. */
const SHIFT = -0.7390851332151607;

/**
 * False only for a solution that is explosive in mean square. Regimes that are each stable pass at once: the rare
 * mixture of them that is not gets refused when the moments are computed.
 */
export function isNotExplosive({ structure, transition }: Problem, responses: readonly Response[]): boolean {
  const blocks = responses.map(({ toLags }) => toLags.pick(structure.lagged));
  return (
    radiiAreBelowOne(blocks) ||
    meanSquareRadius(
      blocks.map((T) => T.toRows()),
      transition,
    ) <= EXPLOSIVE_RADIUS
  );
}

/** For a model of one regime, true proves that the solution is stable and is the only one that is. */
export function isPlainlyUnique(problem: Problem, [{ toLags, toSurprises }]: readonly Response[]): boolean {
  const feedback = lookAhead(problem, problem.regimes[0], toSurprises);
  return radiiAreBelowOne([toLags.pick(problem.structure.lagged), feedback]);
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
  const F = responses.map(({ toSurprises }, regime) =>
    multiply(toSurprises.pick(led), lookAhead(problem, regimes[regime], selection)),
  );
  // Transposed, these are the second moments of a system that runs forwards, with the same radius.
  return meanSquareRadius(
    F.map((block) => transpose(block.toRows())),
    transition,
  );
}

/**
 * The moduli of the roots of a model of one regime, smallest first; undefined if its equations are dependent.
 * With x the lagged variables, and z the surprises relative to some expectations W, the model reads
 *
 *     x = a x(-1) + b z,    z = (lead · toLags − W) x + lead · toSurprises · z(+1)
 *
 * or before · (x(-1), z) = after · (x, z(+1)). A root is SHIFT + 1/μ for an eigenvalue μ of (before − SHIFT · after)⁻¹ after.
 */
export function rootModuli(problem: Problem): number[] | undefined {
  const [regime] = problem.regimes;
  const { lagged, forward } = problem.structure;
  const [W] = genericStart(problem);
  const response = respond(problem, regime, W);
  if (!response) return undefined;

  const size = lagged.length + forward.length;
  const [before, after] = [new Dense(size, size), new Dense(size, size)];
  before.addBlock(response.toLags.pick(lagged), 0, 0);
  before.addBlock(response.toSurprises.pick(lagged), 0, lagged.length);
  after.addBlock(lookAhead(problem, regime, response.toLags), lagged.length, 0);
  after.addBlock(W, lagged.length, 0, -1);
  after.addBlock(lookAhead(problem, regime, response.toSurprises), lagged.length, lagged.length);
  for (const index of indices(size)) (index < lagged.length ? after : before).add(index, index, 1);

  if (!solveInPlace(before.addScaled(after, -SHIFT), after) || !(largest(after.values) < 1e100))
    return undefined;
  if (size === 0) return [];
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(after.toRows());
  return realEigenvalues
    .map((real, index) => [real, imaginaryEigenvalues[index]])
    .map(([real, imaginary]) => Math.hypot(1 + SHIFT * real, SHIFT * imaginary) / Math.hypot(real, imaginary))
    .sort((first, second) => first - second);
}

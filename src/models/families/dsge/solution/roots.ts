import { indices, type Matrix } from '../../../../numerics/linear-algebra.js';
import {
  EXPLOSIVE_RADIUS,
  isPlainlyStationary,
  meanSquareRadius,
} from '../../../../system/stationary/stability.js';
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
  return (
    isPlainlyStationary(T, problem.transition) || stabilityRadius(problem, responses) <= STABLE_ROOT ** 2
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
export function isPlainlyUnique(problem: Problem, responses: readonly Response[]): boolean {
  const feedback = lookAhead(problem, problem.regimes[0].lead, responses[0].toSurprises);
  const [T] = laggedBlocks(problem, responses);
  // Powers cannot vouch for a unit root, but the solution's own roots cost far less than all the model's.
  return (
    radiiAreBelowOne([feedback]) &&
    (radiiAreBelowOne([T]) || stabilityRadius(problem, responses) <= STABLE_ROOT ** 2)
  );
}

/** F_i = −(lead_i Σ_j Q_ij T_j + current_i)⁻¹ lead_i says how expected departures from the solution move today's variables. */
function forwardBlock(problem: Problem, responses: readonly Response[], regime: number, next: number): Dense {
  const { form, regimes } = problem;
  const led = [...new Set(form.lead.map(({ variable }) => variable))];
  const selection = new Dense(form.variables.length, led.length);
  led.forEach((variable, column) => selection.add(variable, column, 1));
  return multiply(
    responses[regime].toSurprises.pick(led),
    lookAhead(problem, leadInto(regimes[regime], next), selection),
  );
}

/** Transposed, the F_i are a system that runs forwards, with the same radius. Not so if they depend on the next regime. */
function forwardSystem(problem: Problem, responses: readonly Response[]): Matrix[] | undefined {
  if (problem.regimes.some(({ leadTo }) => leadTo)) return undefined;
  return responses.map((_, regime) => forwardBlock(problem, responses, regime, regime).transpose().toRows());
}

/** The spectral radius of the blocks Q_ij F_i ⊗ F_i. Below 1, no other solution is mean-square stable. */
export function forwardRadius(problem: Problem, responses: readonly Response[]): number {
  const { transition } = problem;
  const system = forwardSystem(problem, responses);
  if (system) return meanSquareRadius(system, transition);
  const F = transition.map((row, regime) =>
    row.map((_, next) => forwardBlock(problem, responses, regime, next)),
  );
  return pairedRadius(F, transition);
}

/** `forwardRadius`, unless it is below 1. A proof of that costs far less than its value. */
export function failingForwardRadius(problem: Problem, responses: readonly Response[]): number | undefined {
  const system = forwardSystem(problem, responses);
  if (system?.[0].length === 0 || (system && isPlainlyStationary(system, problem.transition)))
    return undefined;
  const radius = forwardRadius(problem, responses);
  return radius < 1 ? undefined : radius;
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

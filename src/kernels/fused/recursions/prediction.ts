// The part of a Kalman step that the forward and the backward pass have in common.
import { compute, computeSymmetric, square, temporaryMatrix } from '../../codegen/assign.js';
import { table, type Int } from '../../codegen/integers.js';
import { entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { equal, select } from '../../codegen/reals.js';
import { entrywise, negative, product } from '../../codegen/terms.js';
import { factorise, type Factorisation } from './factorisation.js';
import { readJob } from '../settings.js';
import type { View, Workspace } from './workspace.js';

/** What a mixture predicts of the observables under one set of dynamics, before intercepts and noise. */
export interface Prediction extends View<'dynamics'>, View<'gaussian'> {
  /** k_{t-1} */
  readonly revealed: LaneMatrix;
  /** 1 for an observable that is present, 0 for a missing one. */
  readonly present: LaneMatrix;
  /** y − A_y a − B_y k */
  readonly residual: LaneMatrix;
  /** A_y P */
  readonly AyP: LaneMatrix;
  /** A_y P A_y′ */
  readonly yy: LaneMatrix;
}

/** One history's innovation v, and its covariance F. */
export interface Innovation {
  readonly history: Int;
  readonly noise: View<'noise'>;
  readonly intercepts: readonly View<'intercept'>[];
  readonly v: LaneMatrix;
  readonly F: Factorisation;
}

export function revealingObservables(space: Workspace): LaneMatrix {
  const { code, shape } = space;
  const previous = space.observations(1);
  const revealed = temporaryMatrix(code, shape.revealing.length, 1);
  shape.revealing.forEach((observable, row) =>
    code.store(revealed.pointer(row, 0), entry(previous, observable)),
  );
  return revealed;
}

export function predictObservables(space: Workspace, job: Int): Prediction {
  const { code } = space;
  const { mean, covariance: triangle, diffuse } = space.mixture(readJob(job).mixture);
  const covariance = square(code, triangle);
  const { A, B } = space.dynamics(readJob(job).dynamics);
  const revealed = revealingObservables(space);

  // Only NaN differs from itself.
  const observations = space.observations();
  const present = compute(
    code,
    entrywise([observations], (value) => select(equal(value, value), 1, 0)),
  );
  const y = entrywise([observations], (value) => select(equal(value, value), value, 0));

  const residual = compute(code, y, negative(product(A.y, mean)), negative(product(B.y, revealed)));
  const AyP = compute(code, product(A.y, covariance));
  const yy = computeSymmetric(code, product(AyP, transpose(A.y)));
  return { A, B, mean, covariance, diffuse, revealed, present, residual, AyP, yy };
}

/** Writes `step` once, and runs it for each history of the job. */
export function forEachHistory(
  space: Workspace,
  job: Int,
  prediction: Prediction,
  step: (innovation: Innovation) => void,
): void {
  const { code } = space;
  const { from, to } = readJob(job);
  // Without the loop, a team can share the whole step.
  if (space.shape.soleHistories) stepAt(from);
  else code.loop(from, to, stepAt);

  function stepAt(position: Int): void {
    const history = code.integer(table(position));
    space.prefetchFrame(history);
    const noise = space.noise(history);
    const intercepts = space.intercepts(history, noise);
    // v = y − Z a − c_y,  F = Z P Z′ + H
    const v = compute(code, prediction.residual, ...intercepts.map(({ y }) => negative(y)));
    const covariance = computeSymmetric(code, prediction.yy, noise.yy);
    const F = factorise(code, covariance, prediction.present, space.floors());
    step({ history, noise, intercepts, v, F });
  }
}

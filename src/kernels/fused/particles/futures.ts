// The backward information filter. A *future* is a path of regimes from some period to the last.
//
// Given a future, the later observations say of the carried states x what one observation R x + noise would. Their
// information is infinite where an observable has no noise of its own, so it is stated against a *reference* N(ā, P̄):
// under that the observation's innovation is z, and has variance I. See docs/kernel.md.
import { assign, compute, computeSymmetric, square, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { exp } from '../../codegen/elementary.js';
import type { Int } from '../../codegen/integers.js';
import { columnsOf, entry, rowsOf, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { add, less, load, maximum, multiply, select, sqrt } from '../../codegen/reals.js';
import { recurrence } from '../../codegen/sequences.js';
import { negative, product, scaled } from '../../codegen/terms.js';
import { isActive } from '../diffuse/lanes.js';
import { layoutsFor } from '../layouts.js';
import {
  decorrelate,
  divideByCovariance,
  factorise,
  type Factorisation,
} from '../recursions/factorisation.js';
import { forEachHistory, predictObservables } from '../recursions/prediction.js';
import type { View, Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { Particles, ReferenceWorkspace, type Part } from './memory.js';
import { selectSurvivors } from './selection.js';
import { triangularise } from './triangularise.js';

type Gaussian = Pick<View<'gaussian'>, 'mean' | 'covariance'>;

/**
 * The innovation v = z − R (a − ā) under N(a, P), and its variance S = I + R (P − P̄) R′. The last two members are
 * for factorising S.
 */
export interface FutureInnovation extends Record<'R' | 'v' | 'S' | 'present', LaneMatrix> {
  readonly floors: View<'floors'>;
}

export function innovationOf(
  code: Code,
  { R, z }: Part<'futures'>,
  reference: Gaussian,
): (own: Gaussian) => FutureInnovation {
  const [ones, zeros] = [0, 1].map(() => temporaryMatrix(code, R.rows, 1));
  assign(code, zeros);
  code.loop(0, R.rows, (row) => code.store(ones.pointer(row, 0), 1));
  return ({ mean, covariance }) => {
    const v = compute(code, z, negative(product(R, compute(code, mean, negative(reference.mean)))));
    const gap = square(code, computeSymmetric(code, covariance, negative(reference.covariance)));
    const S = computeSymmetric(code, product(compute(code, product(R, gap)), transpose(R)));
    recurrence(code, R.rows).each(0, R.rows, (k) => code.store(S.pointer(k, k), add(entry(S, k, k), 1)));
    return { R, v, S, present: ones, floors: { absolute: zeros, share: zeros } };
  };
}

/** target = D^(−1/2) L⁻¹ M, whose rows have variance I if those of M have L D L′. */
function whiten(code: Code, target: LaneMatrix, F: Factorisation, M: LaneMatrix): void {
  const { scaled: divided } = decorrelate(code, F, transpose(M));
  code.loop(0, M.rows, (row) => {
    const deviation = code.real(sqrt(entry(F.pivots, row)));
    code.loop(0, M.columns, (column) =>
      code.store(target.pointer(row, column), multiply(deviation, entry(divided, column, row))),
    );
  });
}

/** The futures that begin in this period are selected as the particles are, from every regime before each later one. */
export function selectFutures(space: Workspace): void {
  const { code, shape } = space;
  const particles = new Particles(space);
  const futures = code.integer(setting('futures'));
  selectSurvivors(code, {
    parents: futures,
    regimes: shape.regimes,
    logWeight: particles.list('branches'),
    stride: 1,
    scaledWeight: particles.list('scaledWeights'),
    places: futures,
    slots: futures,
    survivor: particles.list('selectedFutures'),
    uniform: particles.uniform('backward'),
  });
}

/** Any Gaussian would do. One near the likely particles loses the fewest digits. */
export function averageParticles(space: Workspace): void {
  const { code, shape, time } = space;
  const particles = new Particles(space);
  const [reference, survivor] = [particles.reference(0), particles.survivors(time.frame)];
  for (const part of [reference.mean, reference.covariance]) assign(code, part);
  code.loop(0, setting('mixtures'), (mixture) => {
    const weight = exp(code, load(survivor(mixture).logWeight));
    const own = space.mixture(mixture);
    assign(code, reference.mean, reference.mean, scaled(weight, own.mean));
    assign(code, reference.covariance, reference.covariance, scaled(weight, own.covariance));
  });
  if (shape.diffuse === 0) return;

  // Given δ a state may have no variance, which an observable without noise needs. It takes that of the period after.
  const [active, later] = [isActive(space), particles.reference(1).covariance];
  code.loop(0, shape.carried, (k) => {
    const widened = maximum(entry(reference.covariance, k, k), entry(later, k, k));
    code.store(
      reference.covariance.pointer(k, k),
      select(less(0, active), widened, entry(reference.covariance, k, k)),
    );
  });
}

/** The reference's Kalman steps. The first mixture's jobs have one history for each regime. */
export function stepReference({ code, shape, time }: Workspace, job: Int): void {
  const space = new ReferenceWorkspace(code, shape, layoutsFor(shape), time);
  const stepOf = new Particles(space).list('referenceSteps');
  const prediction = predictObservables(space, job);
  const { A, B, mean, covariance, revealed, AyP } = prediction;
  const predictedMean = compute(code, product(A.x, mean), product(B.x, revealed));
  const xx = computeSymmetric(code, product(compute(code, product(A.x, covariance)), transpose(A.x)));

  forEachHistory(space, job, prediction, ({ history, noise, intercepts, v, F }) => {
    const step = stepOf(history);
    const xy = compute(code, noise.xy, product(A.x, transpose(AyP)));
    const K = divideByCovariance(code, F, xy);
    whiten(code, step.H, F, A.y);
    whiten(code, step.e, F, v);
    assign(code, step.L, A.x, negative(product(K, A.y)));
    assign(code, step.mean, predictedMean, ...intercepts.map(({ x }) => x), product(K, v));
    assign(code, step.covariance, xx, noise.xx, negative(product(K, transpose(xy))));
  });
}

/** Puts this period's observation before what the selected future's later part says. */
export function extendFuture(space: Workspace, future: Int): void {
  const { code, shape } = space;
  const { carried, observables } = shape;
  const particles = new Particles(space);
  const selected = particles.list('selectedFutures')(future);
  const later = particles.gathered('futures', load(selected.parent), particles.firstFuture(1));
  const step = particles.gathered('referenceSteps', load(selected.regime));
  const { v, S, present, floors } = innovationOf(code, later, particles.reference(1))(step);

  // Independent innovations of variance 1, each after its loadings on x_{t-1}
  const rows = temporaryMatrix(code, observables + carried, carried + 1);
  const [now, then] = [rowsOf(rows, 0, observables), rowsOf(rows, observables, rows.rows)];
  assign(code, columnsOf(now, 0, carried), step.H);
  assign(code, columnsOf(now, carried), step.e);
  assign(code, columnsOf(then, 0, carried), product(later.R, step.L));
  assign(code, columnsOf(then, carried), v);
  whiten(code, then, factorise(code, S, present, floors), then);

  // After a rotation, only the first rows depend on x_{t-1}.
  triangularise(code, rows, carried);
  const { R, z } = particles.future(0, future);
  assign(code, R, columnsOf(rowsOf(rows, 0, carried), 0, carried));
  assign(code, z, columnsOf(rowsOf(rows, 0, carried), carried));
}

// What one future says of one particle: a Kalman step on the observation that stands for the future.
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { logOfProduct } from '../../codegen/elementary.js';
import { entry, symmetric, transpose, triangleSize, type Matrix } from '../../codegen/matrices.js';
import { add, less, select, type Real } from '../../codegen/reals.js';
import { entrywise, negative, product, type Term } from '../../codegen/terms.js';
import { MOMENTS } from '../recursions/backward.js';
import { splitInnovation, timesG0 } from '../recursions/diffuse-innovation.js';
import { divideByCovariance, factorise } from '../recursions/factorisation.js';
import type { View, Workspace } from '../recursions/workspace.js';
import type { FutureInnovation } from './futures.js';

type Message = View<'message'>;

const dot = (code: Code, row: Matrix, column: Matrix): Real =>
  column.rows > 0 ? entry(compute(code, product(row, column)), 0) : 0;

/**
 * Adds r r′ to N, order by order in 1/κ, or takes it away. Taking it from each pair's N, and adding it to their
 * average, puts the spread between futures into the variances.
 */
export function shiftBySpread({ code, shape }: Workspace, { r, r1, N, N1, N2 }: Message, sign: 1 | -1): void {
  if (!shape.variances) return;
  const outer = (left: Matrix, right: Matrix): Term =>
    sign > 0 ? product(left, transpose(right)) : negative(product(left, transpose(right)));
  assign(code, N, N, outer(r, r));
  if (!shape.diffuse) return;
  assign(code, N1, N1, outer(r, r1), outer(r1, r));
  assign(code, N2, N2, outer(r1, r1));
}

/** Writes r = R′ S⁻¹ v and N = R′ S⁻¹ R, and returns log |S| + v′ S⁻¹ v. */
export function pair(
  space: Workspace,
  message: Message,
  innovation: FutureInnovation,
  diffuse: Matrix,
): Real {
  const { code, shape } = space;
  const { R, v, S, present, floors } = innovation;
  const F = factorise(code, S, present, floors);
  const Sv = divideByCovariance(code, F, transpose(v));
  assign(code, message.r, product(transpose(R), transpose(Sv)));
  if (shape.variances) assign(code, message.N, product(divideByCovariance(code, F, transpose(R)), R));
  const deviance = code.accumulator(add(logOfProduct(code, F.pivots), dot(code, Sv, v)));
  if (diffuse.rows === 0) return deviance;

  // A particle is diffuse in the first periods only, and the expansion costs several times as much.
  for (const part of [message.r1, message.N1, message.N2]) assign(code, part);
  const trace = code.accumulator(0);
  code.loop(0, diffuse.rows, (k) => code.update(trace, add(trace, entry(diffuse, k, k))));
  code.when(code.anyLane(trace), () => {
    const ifDiffuse = (value: Real, otherwise: Real): Real => select(less(0, trace), value, otherwise);
    const expanded = expand(space, innovation, diffuse);
    code.update(deviance, ifDiffuse(expanded.deviance, deviance));
    for (const part of MOMENTS.filter((name) => message[name].rows > 0))
      assign(code, message[part], entrywise([expanded.moments[part](), message[part]], ifDiffuse));
  });
  return deviance;
}

/** The same where S has the further part κ R P∞ R′. */
function expand(
  { code }: Workspace,
  { R, v, S, present, floors }: FutureInnovation,
  P: Matrix,
): { deviance: Real; moments: Record<(typeof MOMENTS)[number], () => Matrix> } {
  const yy = symmetric(code.temporary(triangleSize(R.rows)), R.rows, () => false);
  const logScale = temporaryMatrix(code, 1, 1).pointer(0, 0);
  code.store(logScale, 0);
  const split = splitInnovation(
    { code, floors: () => floors },
    S,
    { Ay: R, P, present },
    { diffuse: { yy }, logScale },
  );

  const Rt = transpose(R);
  const G0v = timesG0(code, split, transpose(v));
  const [RG1, RG2] = [split.G1, split.G2].map((G) => compute(code, product(Rt, G)));
  return {
    deviance: add(add(logOfProduct(code, split.F.pivots), split.logDeterminant), dot(code, G0v, v)),
    moments: {
      r: () => compute(code, product(Rt, transpose(G0v))),
      r1: () => compute(code, product(RG1, v)),
      N: () => computeSymmetric(code, product(timesG0(code, split, Rt), R)),
      N1: () => computeSymmetric(code, product(RG1, R)),
      N2: () => computeSymmetric(code, product(RG2, R)),
    },
  };
}

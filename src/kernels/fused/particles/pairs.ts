// What one future says of one particle: a Kalman step on the observation that stands for the future.
import { assign, compute } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { logOfProduct } from '../../codegen/elementary.js';
import { entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { add, less, load, select, type Real } from '../../codegen/reals.js';
import { negative, product } from '../../codegen/terms.js';
import { whenAny } from '../diffuse/lanes.js';
import { pairDiffuse } from '../diffuse/messages.js';
import { DIFFUSE_MOMENTS } from '../recursions/backward.js';
import { divideByCovariance, factorise } from '../recursions/factorisation.js';
import type { View, Workspace } from '../recursions/workspace.js';
import type { FutureInnovation } from './futures.js';

type Message = View<'message'>;

const dot = (code: Code, row: LaneMatrix, column: LaneMatrix): Real =>
  column.rows > 0 ? entry(compute(code, product(row, column)), 0) : 0;

/**
 * Adds r r′ to N, or takes it away. Taking it from each pair's N, and adding it to their
 * average, puts the spread between futures into the variances.
 */
export function shiftBySpread({ code, shape }: Workspace, { r, N }: Message, sign: 1 | -1): void {
  if (!shape.variances) return;
  const spread = product(r, transpose(r));
  assign(code, N, N, sign > 0 ? spread : negative(spread));
}

/** Writes r = R′ S⁻¹ v and N = R′ S⁻¹ R, and returns log |S| + v′ S⁻¹ v. */
export function pair(
  space: Workspace,
  message: Message,
  innovation: FutureInnovation,
  diffuse: View<'gaussian'>['diffuse'],
): Real {
  const { code, shape } = space;
  const { R, v, S, present, floors } = innovation;
  const F = factorise(code, S, present, floors);
  const Sv = divideByCovariance(code, F, transpose(v));
  assign(code, message.r, product(transpose(R), transpose(Sv)));
  if (shape.variances) assign(code, message.N, product(divideByCovariance(code, F, transpose(R)), R));
  const deviance = code.accumulator(add(logOfProduct(code, F.pivots), dot(code, Sv, v)));
  if (shape.diffuse === 0) return deviance;

  // So far the pair has taken δ as 0.
  for (const part of DIFFUSE_MOMENTS) assign(code, message[part]);
  const active = code.real(load(diffuse.active));
  whenAny(code, active, () => {
    const whole = pairDiffuse(space, message, diffuse, { R, v, F, present });
    code.update(deviance, select(less(0, active), whole, deviance));
  });
  return deviance;
}

// The histories that merge into one mixture, as the diffuse part sees them.
import { compute, temporaryMatrix } from '../../codegen/assign.js';
import { minus, plus, times, type Int } from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import {
  absolute,
  add,
  less,
  maximum,
  multiply,
  select,
  subtract,
  toReal,
  type Real,
} from '../../codegen/reals.js';
import { diagonalOfProduct, negative } from '../../codegen/terms.js';
import { layoutsFor } from '../layouts.js';
import { parentsOf } from '../recursions/forward.js';
import type { View, Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { weighted } from './information.js';
import { largestOf } from './lanes.js';

/** Histories whose loadings on what is unknown differ by more than this share cannot keep one δ. */
const SAME_LOADINGS = 1e-3;
/** Where a state's infinite variances differ by more than this share of their sum, merging spoils the smoothers. */
const SIMILAR_VARIANCES = 0.1;

export interface Parents {
  /** A copy of the one with the largest share. */
  readonly likeliest: View<'updated'>;
  forEach(write: (parent: View<'updated'>, share: Real) => void): void;
}

export function listParents(space: Workspace, mixture: Int): Parents {
  const { code, shape } = space;
  const { parents, shares } = parentsOf(space, mixture);
  const stored = temporaryMatrix(code, shares.length, 1);
  const [largest, item] = [code.accumulator(-1), code.accumulator(0)];
  shares.forEach((share, at) => {
    code.store(stored.pointer(at, 0), share);
    code.update(item, select(less(largest, share), toReal(parents[at]), item));
    code.update(largest, maximum(largest, share));
  });
  const { updated } = layoutsFor(shape);
  const copy = code.temporary(updated.size);
  code.gather(
    copy,
    { first: space.updated(0).state.mean.pointer(0, 0), stride: updated.size, item },
    updated.size,
  );
  const stride = code.integer(minus(parents[1], parents[0]));
  return {
    likeliest: updated.at(copy),
    forEach: (write) =>
      code.loop(0, shares.length, (at) =>
        write(space.updated(plus(parents[0], times(at, stride))), code.real(entry(stored, at))),
      ),
  };
}

/** Compares how the histories that merge load on what is unknown. Each answer is 1 if it holds for any two. */
export function compareUnknown(space: Workspace): Record<'differ' | 'lopsided', Real> {
  const { code } = space;
  const [differ, lopsided] = [code.accumulator(0), code.accumulator(0)];
  const squares = (M: LaneMatrix): Real =>
    largestOf(code, [compute(code, diagonalOfProduct(M, M))], (own) => own);
  function unknownOf({ folding, state }: View<'updated'>): Record<'W' | 'variances', LaneMatrix> {
    const { unknown, variances } = state.diffuse.information;
    const W = weighted(code, folding.W, unknown);
    return { W, variances: compute(code, diagonalOfProduct(weighted(code, W, variances), W)) };
  }
  code.loop(0, setting('mixtures'), (mixture) => {
    const { likeliest, forEach } = listParents(space, mixture);
    const usual = unknownOf(likeliest);
    const floor = code.real(multiply(SAME_LOADINGS ** 2, squares(usual.W)));
    forEach((parent, share) => {
      const own = unknownOf(parent);
      const raise = (flag: typeof differ, excess: Real): void =>
        code.update(flag, select(less(0, excess), select(less(0, share), 1, flag), flag));
      raise(differ, subtract(squares(compute(code, own.W, negative(usual.W))), floor));
      const excess = (left: Real, right: Real): Real =>
        subtract(absolute(subtract(left, right)), multiply(SIMILAR_VARIANCES, add(left, right)));
      raise(lopsided, largestOf(code, [own.variances, usual.variances], excess));
    });
  });
  return { differ, lopsided };
}

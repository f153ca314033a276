// The structure-preserving doubling algorithm, in the first standard form of Huang, Li and Lin (2018).
import { type Dense, distance, largest, multiply, solveInPlace } from '../../../../numerics/dense.js';
import { indices } from '../../../../numerics/linear-algebra.js';

/** A million iterations: more than any limit needs that the test of attraction can vouch for. */
const MAX_DOUBLINGS = 20;
/** Convergence is quadratic, so the change after one of this relative size would be rounding. */
const LAST_CHANGE = 1e-14;

/** The map V ← H + F (I − V G)⁻¹ V E. Applied twice, it has the same form. */
export type Fractional = Readonly<Record<'E' | 'F' | 'G' | 'H', Dense>>;

/** The limit of the map's iterates from zero, by way of the 2nd, 4th, 8th and so on. Undefined where that breaks down. */
export function doubledLimit(first: Fractional): Dense | 'unsettled' | undefined {
  let map = first;
  for (let count = 0; count < MAX_DOUBLINGS; count++) {
    // The formulas hold with the two sides exchanged, so the smaller matrix is the one that is inverted.
    const next = map.F.rows <= map.E.rows ? doubled(map) : exchanged(doubled(exchanged(map)));
    if (!next) return undefined;
    const change = distance(next.H.values, map.H.values);
    if (!Number.isFinite(change)) return undefined;
    if (change <= LAST_CHANGE * Math.max(1, largest(next.H.values))) return next.H;
    map = next;
  }
  return 'unsettled';
}

function exchanged<Given extends Fractional | undefined>(map: Given): Given {
  return (map && { E: map.F, F: map.E, G: map.H, H: map.G }) as Given;
}

/** With K = (I − H G)⁻¹ H E and S = (I − H G)⁻¹ F, the double has E (E + G K), F S, G + E G S and H + F K. */
function doubled({ E, F, G, H }: Fractional): Fractional | undefined {
  const both = multiply(H, E).beside(F);
  if (!solveInPlace(multiply(H, G).subtractFromIdentity(), both)) return undefined;
  const all = indices(F.rows);
  const [K, S] = [both.pick(all, 0, E.columns), both.pick(all, E.columns, F.columns)];
  const [nextE, nextF] = [multiply(E, multiply(G, K).addScaled(E, 1)), multiply(F, S)];
  // Only their product matters, and one may grow while the other dies out.
  const ratio = largest(nextF.values) / largest(nextE.values);
  const factor = ratio > 0 && ratio < Infinity ? 2 ** Math.round(Math.log2(ratio) / 2) : 1;
  return {
    E: nextE.scale(factor),
    F: nextF.scale(1 / factor),
    G: multiply(E, multiply(G, S)).addScaled(G, 1),
    H: multiply(F, K).addScaled(H, 1),
  };
}

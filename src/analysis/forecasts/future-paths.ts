// The paths that the regimes can take from the last period on: all of them, or a stratified sample.
import { dot, sum, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { openStream, uniform } from '../../numerics/random.js';

/** With this many draws, each path's share of them is its probability, but for rounding. */
const COUNTLESS = 2 ** 50;
/** Draws for each path allowed. Where regimes persist, many draws share few paths. */
const DRAWS_PER_PATH = [1024, 256, 64, 16, 4, 1];
/** A guide may be wrong, so it never rules a regime out. */
const LEAST_TILT = 0.01;

export interface FuturePaths {
  /** [path][period] */
  readonly regimes: Uint16Array;
  /** [path] */
  readonly probabilities: Vector;
}

interface Branch {
  readonly regime: number;
  readonly draws: number;
  readonly before?: Branch;
}

/** Shares a branch's draws among the next regimes, each within one of its expected number. */
function split(draws: number, probabilities: Vector, offset: number, before?: Branch): Branch[] {
  const total = sum(probabilities);
  let [cumulative, taken] = [0, 0];
  return probabilities.flatMap((probability, regime) => {
    cumulative += probability;
    const own = Math.min(draws, Math.floor((cumulative / total) * draws + offset)) - taken;
    taken += own;
    return own > 0 ? [{ regime, draws: own, before }] : [];
  });
}

/** The last branch of each path that so many draws take, unless there are more than `most`. */
function grow(
  draws: number,
  first: Vector,
  transitions: readonly Matrix[],
  most: number,
): Branch[] | undefined {
  const stream = openStream(1, 0, 'forecast');
  let branches = split(draws, first, uniform(stream));
  for (const Q of transitions) {
    branches = branches.flatMap((branch) => split(branch.draws, Q[branch.regime], uniform(stream), branch));
    if (branches.length > most) return undefined;
  }
  return branches;
}

/** Lists at most `most` paths, which begin with the probabilities `first` and then make one move by each matrix. */
export function futurePaths(first: Vector, transitions: readonly Matrix[], most: number): FuturePaths {
  let ends = grow(COUNTLESS, first, transitions, most);
  for (const share of DRAWS_PER_PATH) ends ??= grow(share * most, first, transitions, most);
  const length = transitions.length + 1;
  const regimes = new Uint16Array(ends!.length * length);
  ends!.forEach((end, path) => {
    let at = (path + 1) * length;
    for (let branch: Branch | undefined = end; branch; branch = branch.before) regimes[--at] = branch.regime;
  });
  const draws = ends!.map((end) => end.draws);
  const total = sum(draws);
  return { regimes, probabilities: draws.map((own) => own / total) };
}

/**
 * Does what `futurePaths` does, but a sample favours the regimes that `guide` finds likely, which is [move][regime].
 * Each path's probability is then its importance weight, and they need not sum to 1.
 */
export function guidedPaths(
  first: Vector,
  transitions: readonly Matrix[],
  most: number,
  guide: Matrix,
): FuturePaths {
  let prior = first;
  const proposals = transitions.map((Q, move) => {
    const before = prior;
    prior = Q[0].map((_, to) => sum(before.map((probability, from) => probability * Q[from][to])));
    const tilts = prior.map((own, to) => LEAST_TILT + (own > 0 ? guide[move][to] / own : 0));
    return Q.map((row) => {
      const total = dot(row, tilts);
      return row.map((probability, to) => (probability * tilts[to]) / total);
    });
  });
  const { regimes, probabilities } = futurePaths(first, proposals, most);
  const weightOf = (share: number, path: number): number =>
    transitions.reduce((weight, Q, move) => {
      const at = path * (transitions.length + 1) + move;
      const [from, to] = [regimes[at], regimes[at + 1]];
      return (weight * Q[from][to]) / proposals[move][from][to];
    }, share);
  return { regimes, probabilities: probabilities.map(weightOf) };
}

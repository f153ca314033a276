import { distance, largest } from '../../../../numerics/dense.js';
import { SolutionError } from '../../../../runtime/errors.js';
import { coupledEquilibrium, type Equilibrium, iteratedEquilibrium, type Search } from './equilibrium.js';
import { stateTransition } from './matrices.js';
import { newtonSolutions } from './newton.js';
import type { Problem } from './response.js';
import { forwardRadius, isNotExplosive, isStable, stabilityRadius, STABLE_ROOT } from './roots.js';

/** Solutions that differ by less than this share of their size are one. */
const SAME_SOLUTION = 1e-6;

/**
 * The solution of a switching model: the functional iteration's if that is stable, and else, or on request, the most
 * stable that is found. If none is stable, the iteration's is returned, and the caller's moments will say so.
 */
export function switchingEquilibrium(problem: Problem, search: Search): Equilibrium {
  const isThorough = search.patient || search.mostStable;
  let found: Equilibrium;
  try {
    found = iteratedEquilibrium(problem, search);
  } catch (error) {
    // With one set of dynamics, the roots have already told the cause.
    if (!isThorough || !(error instanceof SolutionError) || problem.regimes.length === 1) throw error;
    const best = mostStable(problem, search, [coupledEquilibrium(problem, search)]);
    if (best) return best;
    throw error;
  }

  const passes = isThorough ? isStable : isNotExplosive;
  const coupled = passes(found.problem, found.responses) ? found : coupledEquilibrium(problem, search);
  if (!isThorough) return coupled ?? { ...found, isExplosive: true };
  const stable =
    coupled === found || (coupled && isStable(coupled.problem, coupled.responses)) ? coupled : undefined;
  if (stable && (!search.mostStable || isProvenMostStable(stable))) return stable;
  return mostStable(problem, search, [stable]) ?? coupled ?? { ...found, isExplosive: true };
}

/** Cho (2021): every other solution has a radius of at least 1 over this one's forward radius. */
function isProvenMostStable({ problem, responses }: Equilibrium): boolean {
  return stabilityRadius(problem, responses) * forwardRadius(problem, responses) < 1;
}

function mostStable(
  problem: Problem,
  search: Search,
  known: readonly (Equilibrium | undefined)[],
): Equilibrium | undefined {
  let best: { equilibrium: Equilibrium; radius: number } | undefined;
  for (const equilibrium of distinctSolutions(problem, search, known)) {
    const radius = stabilityRadius(equilibrium.problem, equilibrium.responses);
    if (!(radius <= STABLE_ROOT ** 2) || (best && radius >= best.radius - 1e-9)) continue;
    best = { equilibrium: { ...equilibrium, isSelected: true }, radius };
    if (isProvenMostStable(equilibrium)) break;
  }
  return best?.equilibrium;
}

/** This one, and the other stable solutions in the same lagged variables that Newton's method finds. */
export function countStableSolutions(equilibrium: Equilibrium, search: Search): number {
  const [, ...others] = distinctSolutions(equilibrium.problem, search, [equilibrium]);
  return 1 + others.filter(({ problem, responses }) => isStable(problem, responses)).length;
}

function* distinctSolutions(
  recursive: Problem,
  { shocks, fullSparsity }: Search,
  known: readonly (Equilibrium | undefined)[],
): Generator<Equilibrium> {
  const problem = { ...recursive, sparsity: fullSparsity() };
  const units = new Float64Array(problem.form.variables.length).fill(1);
  const seen: Float64Array[] = [];
  const isNew = ({ problem: own, responses }: Equilibrium): boolean => {
    const T = Float64Array.from(
      responses.flatMap(({ toLags }) => stateTransition(own, toLags, units).flat()),
    );
    const isRepeat = seen.some((other) => distance(T, other) <= SAME_SOLUTION * Math.max(1, largest(T)));
    if (!isRepeat) seen.push(T);
    return !isRepeat;
  };
  for (const equilibrium of known) if (equilibrium && isNew(equilibrium)) yield equilibrium;
  for (const responses of newtonSolutions(problem, shocks)) {
    if (isNew({ problem, responses })) yield { problem, responses };
  }
}

/** The warning for a solution whose forward radius is not below 1. */
export function uniquenessWarning({ problem, isSelected }: Equilibrium, radius: number): string {
  const test = `the spectral radius of the forward blocks is ${radius.toFixed(4)}, not below 1`;
  // With one set of dynamics the test is Blanchard and Kahn's, which is necessary as well as sufficient.
  const verdict =
    problem.regimes.length === 1
      ? 'The stable solution is not unique'
      : 'The solution may not be the only stable one';
  const used = isSelected ? 'The most stable one that was found' : 'The one that functional iteration finds';
  return `${verdict}: ${test}. ${used} is used.`;
}

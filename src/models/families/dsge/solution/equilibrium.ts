import { type Place, SolutionError } from '../../../../runtime/errors.js';
import { counted } from '../../../../runtime/names.js';
import { genericStart, iterate, rationalResponses, zeroStart } from './iteration.js';
import type { Problem, Response } from './response.js';
import {
  findRoots,
  hasRootsWithin,
  isNotExplosive,
  isPlainlyUnique,
  isStable,
  STABLE_ROOT,
} from './roots.js';
import type { Sparsity } from '../perturbation/sparsity.js';

/** A solution of the problem, under the sparsity that it was found with. */
export interface Equilibrium {
  readonly problem: Problem;
  readonly responses: readonly Response[];
  /** Whether this solution was picked from several as the most stable. */
  readonly isSelected?: boolean;
  /** Whether this solution failed the test of stability, and no other passed. */
  readonly isExplosive?: boolean;
}

export interface Search {
  /** [regime]: the sets of shock slopes to respond to. */
  readonly shocks: readonly Float64Array[][];
  /** The sparsity in which every expectation may depend on every lagged variable. */
  readonly fullSparsity: () => Sparsity;
  /** Whether to wait for an iteration that wanders, and to go on with Newton's method where it fails. */
  readonly patient: boolean;
  readonly mostStable: boolean;
  readonly place: Place;
}

/** See `findLimit`. */
const [FEW_STALLS, MANY_STALLS] = [1, 30];

/** This is enough for nearly every model that has a limit. With one set of dynamics, the roots say whether more can help. */
const STALLS_BEFORE_ROOTS = 0;

/** Moduli that differ by less than this share are the same, as those of a complex pair are. */
const SAME_MODULUS = 1e-9;

/** The solution of a model without switching, which must have exactly one that is stable. */
export function onlyEquilibrium(problem: Problem, search: Search): Equilibrium {
  const responses = iterateFromZero(problem, search, STALLS_BEFORE_ROOTS);
  if (typeof responses !== 'string' && isPlainlyUnique(problem, responses)) return { problem, responses };
  const coupled = { ...problem, sparsity: search.fullSparsity() };
  const roots = findRoots(coupled);
  if (!roots) throw dependentEquations(search.place);
  checkRoots(problem, roots.moduli, search.place);

  const needed = problem.sparsity.lagged.length;
  const [inner = 0, outer = Infinity] = [roots.moduli[needed - 1], roots.moduli[needed]];
  const radius = (inner + Math.min(outer, inner + 1)) / 2;
  const fits = (own: Problem, found?: Response[] | string): found is Response[] =>
    typeof found === 'object' && (hasRootsWithin(own, found, radius) || isStable(own, found));
  if (fits(problem, responses)) return { problem, responses };

  // The roots promise a solution, and their subspace gives it. The iterations, which it attracts, add the last digits.
  const W = roots.expectationsWithin(radius);
  const polished = W && iterate(coupled, [W], search.shocks, FEW_STALLS);
  if (fits(coupled, polished)) return { problem: coupled, responses: polished };
  const direct = W && rationalResponses(coupled, [W], search.shocks);
  if (fits(coupled, direct)) return { problem: coupled, responses: direct };
  const reason =
    'the model has the right number of stable roots, but they do not belong to its lagged variables';
  throw new SolutionError(
    'no-stable-solution',
    `no stable solution: ${reason} (the rank condition fails).`,
    search.place,
  );
}

/** The limit of the functional iteration, stable or not. */
export function iteratedEquilibrium(problem: Problem, search: Search): Equilibrium {
  const responses = (problem.regimes.length === 1 ? iterateSharedDynamics : iterateFromZero)(problem, search);
  if (typeof responses !== 'string') return { problem, responses };
  // Regimes that differ only in their shocks or intercepts have the roots of one, which tell the cause.
  if (problem.regimes.length === 1) return onlyEquilibrium(problem, search);
  if (responses === 'singular') throw dependentEquations(search.place);
  const newton = search.patient || search.mostStable ? ", and Newton's method finds none," : '';
  const reason = `the functional iteration does not settle${newton} at these parameter values.`;
  throw new SolutionError('no-stable-solution', `no stable solution was found: ${reason}`, search.place);
}

function stallsAllowed({ patient }: Search): number {
  return patient ? MANY_STALLS : FEW_STALLS;
}

/** Zero is no start where some variable is determined only through expectations. */
function iterateFromZero(
  problem: Problem,
  search: Search,
  mostStalls: number = stallsAllowed(search),
): ReturnType<typeof iterate> {
  const { shocks } = search;
  const responses = iterate(problem, zeroStart(problem), shocks, mostStalls);
  return responses === 'singular' ? iterate(problem, genericStart(problem), shocks, mostStalls) : responses;
}

/** Too many stable roots are only a warning here, so the roots end the search only where they rule out a limit. */
function iterateSharedDynamics(problem: Problem, search: Search): ReturnType<typeof iterate> {
  const responses = iterateFromZero(problem, search, STALLS_BEFORE_ROOTS);
  if (responses !== 'unsettled') return responses;
  const moduli = findRoots(problem)?.moduli;
  const needed = problem.sparsity.lagged.length;
  // The iterations tend to the smallest roots, which must therefore stand apart from the rest.
  if (moduli && moduli[needed] <= moduli[needed - 1] * (1 + SAME_MODULUS))
    checkRoots(problem, moduli, search.place);
  return iterateFromZero(problem, search);
}

/**
 * From zero, a block of equations never comes to depend on variables that it does not hold. Yet that can be the stable
 * solution: under active fiscal policy, inflation must move with debt.
 */
export function coupledEquilibrium(recursive: Problem, search: Search): Equilibrium | undefined {
  const problem = { ...recursive, sparsity: search.fullSparsity() };
  const responses = iterate(problem, genericStart(problem), search.shocks, stallsAllowed(search));
  return typeof responses !== 'string' && isNotExplosive(problem, responses)
    ? { problem, responses }
    : undefined;
}

/** Blanchard and Kahn's condition: as many stable roots as lagged variables. */
function checkRoots(problem: Problem, moduli: readonly number[], place: Place): void {
  const needed = problem.sparsity.lagged.length;
  const stable = moduli.filter((modulus) => modulus <= STABLE_ROOT).length;
  if (stable === needed) return;

  const counts = `${counted(stable, 'stable root')} for ${counted(needed, 'lagged variable')}`;
  const show = (modulus: number): number => Number(modulus.toPrecision(6));
  if (stable > needed) {
    const reason = `the model is indeterminate: it has ${counts}, so many solutions are stable.`;
    throw new SolutionError(
      'indeterminate',
      `${reason} The largest stable root has modulus ${show(moduli[stable - 1])}.`,
      place,
    );
  }
  const nearest =
    moduli[stable] < 1e12 ? ` The smallest unstable root has modulus ${show(moduli[stable])}.` : '';
  throw new SolutionError(
    'no-stable-solution',
    `no stable solution: the model has ${counts}.${nearest}`,
    place,
  );
}

function dependentEquations(place: Place): SolutionError {
  const reason =
    'the model is indeterminate: its linearised equations are singular, and leave some variable free.';
  return new SolutionError('indeterminate', `${reason} Does one equation follow from the others?`, place);
}

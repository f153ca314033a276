import { type Place, SolutionError } from '../../../../runtime/errors.js';
import { counted } from '../../../../runtime/names.js';
import { genericStart, iterate, zeroStart } from './iteration.js';
import type { Problem, Response } from './response.js';
import { isNotExplosive, isPlainlyUnique, rootModuli, STABLE_ROOT } from './roots.js';
import type { Structure } from '../perturbation/structure.js';

/** A solution of the problem, under the structure that it was found with. */
export interface Equilibrium {
  readonly problem: Problem;
  readonly responses: readonly Response[];
}

export interface Search {
  /** [regime]: the sets of shock slopes to respond to. */
  readonly shocks: readonly Float64Array[][];
  /** The structure in which every expectation may depend on every lagged variable. */
  readonly fullStructure: () => Structure;
  /** See `findLimit`. */
  readonly patience: number;
  readonly place: Place;
}

/** Enough for nearly every model that has a limit. With one set of dynamics, the roots say whether more can help. */
const PATIENCE_BEFORE_ROOTS = 0;

/** Moduli that differ by less than this share are the same, as those of a complex pair are. */
const SAME_MODULUS = 1e-9;

/** The solution of a model without switching, which must have exactly one that is stable. */
export function onlyEquilibrium(problem: Problem, search: Search): Equilibrium {
  let responses = iterateFromZero(problem, { ...search, patience: PATIENCE_BEFORE_ROOTS });
  if (typeof responses !== 'string' && isPlainlyUnique(problem, responses)) return { problem, responses };
  checkRoots(problem, rootModuli(problem), search.place);
  if (responses === 'unsettled') responses = iterateFromZero(problem, search);
  if (typeof responses !== 'string' && isNotExplosive(problem, responses)) return { problem, responses };

  // The roots promise a solution, so it is worth any number of rounds.
  const coupled = coupledEquilibrium(problem, { ...search, patience: Infinity });
  if (coupled) return coupled;
  const reason =
    'the model has the right number of stable roots, but they do not belong to its lagged variables';
  throw new SolutionError(
    'no-stable-solution',
    `no stable solution: ${reason} (the rank condition fails).`,
    search.place,
  );
}

/** The solution that the iteration finds. If it is explosive and no other is found, the caller's moments will say so. */
export function switchingEquilibrium(problem: Problem, search: Search): Equilibrium {
  const responses = (problem.regimes.length === 1 ? iterateSharedDynamics : iterateFromZero)(problem, search);
  if (responses === 'singular') throw dependentEquations(search.place);
  if (responses === 'unsettled') {
    // Regimes that differ only in their shocks or intercepts have the roots of one, which tell the cause.
    if (problem.regimes.length === 1) return onlyEquilibrium(problem, search);
    const reason =
      'no stable solution was found: the functional iteration does not settle at these parameter values.';
    throw new SolutionError('no-stable-solution', reason, search.place);
  }
  const found = { problem, responses };
  return isNotExplosive(problem, responses) ? found : (coupledEquilibrium(problem, search) ?? found);
}

/** Zero is no start where some variable is determined only through expectations. */
function iterateFromZero(problem: Problem, { shocks, patience }: Search): ReturnType<typeof iterate> {
  const responses = iterate(problem, zeroStart(problem), shocks, patience);
  return responses === 'singular' ? iterate(problem, genericStart(problem), shocks, patience) : responses;
}

/** Too many stable roots are only a warning here, so the roots end the search only where they rule out a limit. */
function iterateSharedDynamics(problem: Problem, search: Search): ReturnType<typeof iterate> {
  const responses = iterateFromZero(problem, { ...search, patience: PATIENCE_BEFORE_ROOTS });
  if (responses !== 'unsettled') return responses;
  const moduli = rootModuli(problem);
  const needed = problem.structure.lagged.length;
  // The rounds tend to the smallest roots, which must therefore stand apart from the rest.
  if (moduli && moduli[needed] <= moduli[needed - 1] * (1 + SAME_MODULUS))
    checkRoots(problem, moduli, search.place);
  return iterateFromZero(problem, search);
}

/**
 * From zero, a block of equations never comes to depend on variables that it does not hold. Yet that can be the stable
 * solution: under active fiscal policy, inflation must move with debt.
 */
function coupledEquilibrium(
  recursive: Problem,
  { shocks, fullStructure, patience }: Search,
): Equilibrium | undefined {
  const problem = { ...recursive, structure: fullStructure() };
  const responses = iterate(problem, genericStart(problem), shocks, patience);
  return typeof responses !== 'string' && isNotExplosive(problem, responses)
    ? { problem, responses }
    : undefined;
}

/** Blanchard and Kahn's condition: as many stable roots as lagged variables. */
function checkRoots(problem: Problem, moduli: readonly number[] | undefined, place: Place): void {
  if (!moduli) throw dependentEquations(place);
  const needed = problem.structure.lagged.length;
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

// This folder solves the linearised equations of all regimes together. The solution that is chosen is the limit of
// the functional iteration (`iteration.ts`). The other files reach that limit sooner, look further where it fails,
// and test whether it is stable and unique.
import type { Dense } from '../../../../numerics/dense.js';
import { sameValues } from '../../../../numerics/vectors.js';
import { pick, tabulate, zeroVector, type Matrix, type Vector } from '../../../../numerics/linear-algebra.js';
import { type Place, SolutionError } from '../../../../runtime/errors.js';
import { lazy } from '../../../../runtime/lazy.js';
import type { RegimeMatrices } from '../../../../system/system.js';
import type { Expansion } from '../perturbation/expansion.js';
import { haveSameDynamics, type Linearisation } from '../perturbation/linearisation.js';
import { type Lumping, lumpRegimes } from '../perturbation/lumping.js';
import { equilibrate, type Scaling } from '../perturbation/scaling.js';
import { type Equilibrium, onlyEquilibrium, type Search } from './equilibrium.js';
import { genericStart, respondAll, zeroStart } from './iteration.js';
import { solveShifts } from './intercepts.js';
import { shockLoadings, stateIntercept, stateTransition } from './matrices.js';
import type { Problem } from './response.js';
import { failingForwardRadius } from './roots.js';
import { countStableSolutions, switchingEquilibrium, uniquenessWarning } from './selection.js';

/** A smaller residual of an equilibrated equation is the rounding of zero. */
const ROUNDING = 1e-15;

/** What does not depend on parameter values. */
export interface SolutionShape
  extends Pick<Problem, 'form' | 'sparsity'>, Pick<Search, 'fullSparsity' | 'place'> {
  readonly Z: Matrix;
}

/** The choices that led to a solution. An estimation makes the same ones for all its draws. */
export interface Course extends Scaling, Pick<Problem, 'sparsity'> {
  /** Whether expectations depend on variables that the equations' own recursive order leaves out. */
  readonly isCoupled: boolean;
  /** The expectations that the iteration starts from in each regime. */
  readonly start: Dense;
  /** Whether the regimes differ in where they rest. */
  readonly hasShifts: boolean;
}

export interface FirstOrderSolution extends Pick<Expansion, 'points' | 'atErgodicMean'> {
  readonly expansion: Expansion['kind'];
  /** [regime]. Regimes with the same solution hold the very same T. */
  readonly matrices: readonly RegimeMatrices[];
  /** [regime][state]: the point that the regime is expanded around. */
  readonly steadyState: readonly Vector[];
  /** [regime]: the square root of the shocks' covariance that R includes. */
  readonly shockFactors: readonly Matrix[];
  readonly isExplosive: boolean;
  readonly course: () => Course;
  /** These two are computed on demand, since they cost more than the solution itself. */
  readonly uniquenessWarnings: () => string[];
  readonly stableSolutions: () => number;
}

/** Solves the linearised equations, which it rescales in place. */
export function solveExpansion(
  { form, sparsity, fullSparsity, Z, place }: SolutionShape,
  { kind, points, regimes, atErgodicMean }: Expansion,
  transition: Matrix,
  { patient, mostStable }: Pick<Search, 'patient' | 'mostStable'>,
): FirstOrderSolution {
  const { units, weights } = equilibrate(form, regimes, patient);
  // Slopes that are listed by next regime need every regime to keep its place.
  const canLump = regimes.every(({ leadTo }) => !leadTo);
  const lumping = lumpRegimes(transition, (first, second) =>
    canLump ? haveSameDynamics(regimes[first], regimes[second]) : first === second,
  );
  const members = lumping.leaders.map((_, group) =>
    regimes.filter((_, regime) => lumping.groupOf[regime] === group),
  );
  const shocks = members.map((group) => group.map(({ shock }) => shock));
  const search = { shocks, fullSparsity, patient, mostStable, place };
  const switches = regimes.length > 1;
  const lumped = {
    form,
    sparsity,
    regimes: pick(regimes, lumping.leaders),
    transition: lumping.transition,
  };
  const equilibrium = (switches ? switchingEquilibrium : onlyEquilibrium)(lumped, search);

  const { problem, responses } = equilibrium;
  const shifts = shiftsOf(equilibrium, lumping, { regimes, transition }, units, place);
  const T = responses.map(({ toLags }) => stateTransition(problem, toLags, units));
  const steadyState = regimes.map((regime) =>
    tabulate(form.stateCount, (state) => regime.steadyState[state]),
  );
  const matrices = regimes.map((regime, index) => {
    const group = lumping.groupOf[index];
    const toShocks = responses[group].toShocks[members[group].indexOf(regime)];
    return {
      c_y: zeroVector(Z.length),
      Z,
      g: regime.g,
      c_alpha: stateIntercept(problem, T[group], steadyState[index], shifts?.[index]),
      T: T[group],
      R: shockLoadings(problem, toShocks, regime.shockFactor, units),
    };
  });
  const failingRadius = lazy(() => (switches ? failingForwardRadius(problem, responses) : undefined));
  return {
    expansion: kind,
    points,
    atErgodicMean,
    matrices,
    steadyState,
    shockFactors: regimes.map(({ shockFactor }) => shockFactor),
    isExplosive: equilibrium.isExplosive ?? false,
    course() {
      const isCoupled = problem.sparsity !== sparsity;
      const suitsZero = !isCoupled && respondAll(problem, zeroStart(problem), []) !== undefined;
      const [start] = (suitsZero ? zeroStart : genericStart)(problem);
      return {
        units,
        weights,
        sparsity: problem.sparsity,
        isCoupled,
        start,
        hasShifts: shifts !== undefined,
      };
    },
    uniquenessWarnings: () =>
      failingRadius() === undefined ? [] : [uniquenessWarning(equilibrium, failingRadius()!)],
    stableSolutions: () => (failingRadius() === undefined ? 1 : countStableSolutions(equilibrium, search)),
  };
}

function restAlike(first: Linearisation, second: Linearisation): boolean {
  const haveSameResidual = !first.residual || !second.residual || sameValues(first.residual, second.residual);
  return haveSameResidual && sameValues(first.steadyState, second.steadyState);
}

/** The shifts of the regimes' intercepts, or undefined where all regimes rest at one steady state. */
function shiftsOf(
  { problem, responses }: Equilibrium,
  { groupOf }: Lumping,
  { regimes, transition }: Pick<Problem, 'regimes' | 'transition'>,
  units: Float64Array,
  place: Place,
): Float64Array[] | undefined {
  const restsAtFirst = ({ steadyState, residual }: Linearisation): boolean =>
    sameValues(steadyState, regimes[0].steadyState) &&
    (!residual || residual.every((value) => Math.abs(value) <= ROUNDING));
  if (regimes.every(restsAtFirst)) return undefined;

  const finer = lumpRegimes(
    transition,
    (first, second) => groupOf[first] === groupOf[second] && restAlike(regimes[first], regimes[second]),
  );
  const shifts = solveShifts(
    { ...problem, regimes: pick(regimes, finer.leaders), transition: finer.transition },
    pick(responses, pick(groupOf, finer.leaders)),
    units,
  );
  if (shifts) return pick(shifts, finer.groupOf);
  const reason = "the model is indeterminate: its equations do not fix the regimes' intercepts.";
  throw new SolutionError('indeterminate', reason, place);
}

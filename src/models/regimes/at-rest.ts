// Where a transition varies, a DSGE solution and a stationary start still need one matrix of probabilities. They take
// each row at the point where its own regime rests, which for a DSGE model is the expansion point. Its regressors
// rest at 0.
import { ON_NUMBERS } from '../../numerics/algebra.js';
import { indices, sum, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { SolutionError } from '../../runtime/errors.js';
import { levelsOf } from '../../system/logs.js';
import { chainRegimes } from '../../system/system.js';
import { restingPoints } from '../../system/steady-state.js';
import { dataNames, type Specification } from '../file/specification.js';
import { previous } from '../file/state-dependence.js';
import { usesAny } from '../file/tables.js';
import { hasEndogenousTransition } from './formulas.js';
import type { Dependence } from './schedule.js';
import type { Scope } from './parameters.js';
import { regimeMatrices, type Dynamics } from './structure.js';
import {
  chainTransition,
  joinChains,
  solveChains,
  statedProbabilities,
  type SolvedChains,
} from './switching.js';

/** An ergodic expansion point depends on the probabilities, so the two are found in turn. */
const MOST_ROUNDS = 200;
const SETTLED = 1e-13;

type Subject = Dependence & { readonly specification: Specification };

/** A regime's parameters, with last period's states at a point. */
function scopeAt({ specification, structure }: Subject, scope: Scope, point: Vector): Scope {
  const states = structure.declared.states.map((name, at) => [previous(name), point[at]] as const);
  const data = structure.kind === 'dsge' ? dataNames(specification).map((name) => [name, 0] as const) : [];
  return scope.with([...states.filter(([name]) => scope.plan.onStates.has(name)), ...data]);
}

/** [regime][state]. A model of matrices takes the mean of its start, if it gives one. */
function firstPoints(subject: Subject, scopes: readonly Scope[]): Matrix {
  const { specification, structure, layout } = subject;
  // A parameter that a transition reads needs some value meanwhile, and 1 is in the domain of most functions.
  const ones = structure.declared.states.map(() => 1);
  if (structure.restingPoints)
    return structure.restingPoints(scopes.map((scope) => scopeAt(subject, scope, ones)));
  const means = specification.initial?.means;
  if (means) return scopes.map((scope, regime) => scope.matrix(means[layout.inFile[regime]])[0]);
  return (
    restingPoints(scopes.map((scope) => regimeMatrices(structure, scope))) ??
    scopes.map(() => ones.map(() => 0))
  );
}

/** `points` are [joint regime][state]. A chain's row is taken at the average over the joint regimes that it leaves. */
function chainsAt(subject: Subject, scope: Scope, points: Matrix): SolvedChains {
  const { specification, layout } = subject;
  const transitions = layout.chains.map((chain, index) => {
    const regimeOf = chainRegimes(layout.chains, index);
    return indices(chain.regimes.length).map((from) => {
      const own = points.filter((_, joint) => regimeOf[joint] === from);
      const point = own[0].map((_, state) => sum(own.map((one) => one[state])) / own.length);
      return chainTransition(chain, scopeAt(subject, scope, point), from)[0];
    });
  });
  return joinChains(ON_NUMBERS, layout, transitions, statedProbabilities(specification, scope));
}

export const takesRestingProbabilities = ({ structure, layout, varying }: Dependence): boolean =>
  hasEndogenousTransition(layout) ||
  (structure.kind === 'dsge' &&
    layout.chains.some(({ transition }) => usesAny(transition.formulas, varying)));

/** Solves the chains, and the equations given the chains. */
export function solveTogether(
  subject: Subject,
  scopes: readonly Scope[],
  solve: (scopes: readonly Scope[], chains: SolvedChains) => Dynamics,
): { chains: SolvedChains; dynamics: Dynamics } {
  const { specification, structure, layout } = subject;
  if (!takesRestingProbabilities(subject)) {
    const chains = solveChains(specification, layout, scopes[0]);
    return { chains, dynamics: solve(scopes, chains) };
  }

  let points = firstPoints(subject, scopes);
  let chains = chainsAt(subject, scopes[0], points);
  if (structure.kind !== 'dsge') return { chains, dynamics: solve(scopes, chains) };
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const dynamics = solve(
      scopes.map((scope, regime) => scopeAt(subject, scope, points[regime])),
      chains,
    );
    points = levelsOf(dynamics.steadyState!, dynamics.isLog ?? []);
    const [before, next] = [chains.transition.flat(), chainsAt(subject, scopes[0], points)];
    if (next.transition.flat().every((own, at) => Math.abs(own - before[at]) <= SETTLED))
      return { chains, dynamics };
    chains = next;
  }
  throw new SolutionError(
    'no-steady-state',
    'the expansion point and the transition probabilities there move each other, and do not settle. Try "expansion: regimes".',
    specification.site.at('chains').place,
  );
}

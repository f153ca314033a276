// Responses as differences of conditional expectations (Koop, Pesaran and Potter, 1996), which here are exact.
import {
  columnOf,
  indices,
  maximum,
  tabulate,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { chainRegimes, type SwitchingSystem } from '../../system/system.js';
import { ergodicDistribution } from '../ergodic.js';
import { applied, expectedPaths, plus, type JointMeans } from '../expectations.js';
import { checkHorizon, DEFAULT_HORIZON, type ImpulseResponse } from './impulse-responses.js';
import { refuseFormulas } from '../../system/formulas.js';

/** [regime]: the joint regimes that differ from it in one chain. */
function neighbours({ chains, regimes }: SwitchingSystem): number[][] {
  const regimeOf = chains.map((_, chain) => chainRegimes(chains, chain));
  const all = indices(regimes.length);
  return all.map((from) => all.filter((to) => regimeOf.filter((own) => own[from] !== own[to]).length === 1));
}

/** A shock adds R e_k in the regime of the impact, and moves no probability. */
function shockImpact({ matrices, states }: SwitchingSystem, regime: number, shock: number): JointMeans {
  return {
    probabilities: zeroVector(matrices.length),
    states: matrices.map(({ R }, own) => (own === regime ? columnOf(R, shock) : zeroVector(states.length))),
  };
}

/** A period in regime `to`, less one in regime `from`, both after the states `before`. */
function switchImpact({ matrices }: SwitchingSystem, from: number, to: number, before: Vector): JointMeans {
  const probabilities = tabulate(
    matrices.length,
    (regime) => Number(regime === to) - Number(regime === from),
  );
  const states = matrices.map(({ c_alpha, T }, regime) =>
    probabilities[regime] === 0
      ? zeroVector(before.length)
      : plus(c_alpha, applied(T, before)).map((value) => probabilities[regime] * value),
  );
  return { probabilities, states };
}

/**
 * From each regime, which is then free to switch: the responses to each shock, and to a switch of each chain.
 * `levelScales` are the solution's.
 */
export function generalisedResponses(
  system: SwitchingSystem,
  { horizon = DEFAULT_HORIZON }: { readonly horizon?: number } = {},
  levelScales?: Matrix,
): ImpulseResponse[] {
  refuseFormulas(system, 'it has no generalised responses in closed form. Those within each regime remain.');
  const { regimes, shocks } = system;
  const targets = neighbours(system);
  checkHorizon(system, horizon, shocks.length + targets[0].length);
  const { means } = (regimes.length > 1 && ergodicDistribution(system)) || system.initial;
  function pathsOf(from: number, impact: JointMeans): Pick<ImpulseResponse, 'states' | 'observables'> {
    const paths = expectedPaths(system, impact, horizon);
    if (!levelScales) return paths;
    // Only a DSGE model has logs, and its observables are states.
    const states = paths.states.map((row) => row.map((value, at) => value * levelScales[from][at]));
    return { states, observables: states.map((row) => applied(system.matrices[from].Z, row)) };
  }
  return regimes.flatMap((regime, from) => [
    ...shocks.map((shock, column) => ({
      regime,
      shock,
      ...pathsOf(from, shockImpact(system, from, column)),
    })),
    ...targets[from].map((to) => ({
      regime,
      shock: `switch to ${regimes[to]}`,
      switchTo: regimes[to],
      ...pathsOf(from, switchImpact(system, from, to, means[from])),
    })),
  ]);
}

/** Beside the largest response to a shock, a smaller one is rounding error. */
const ROUNDING = 1e-9;

/** Whether there are responses to switches, and all of them are 0 but for rounding. */
export function switchesHaveNoEffect(responses: readonly ImpulseResponse[]): boolean {
  const sizes = (ofSwitches: boolean): number[] =>
    responses
      .filter(({ switchTo }) => (switchTo !== undefined) === ofSwitches)
      .map(({ states, observables }) => maximum([...states, ...observables].flat().map(Math.abs)));
  const switches = sizes(true);
  return switches.length > 0 && maximum(switches) <= ROUNDING * maximum([0, ...sizes(false)]);
}

// The partition method of Foerster, Rubio-Ramírez, Waggoner and Zha (2016, Quantitative Economics 7). All regimes are
// expanded around one point. The parameters that would move it are perturbed around their ergodic mean; the rest switch.
import { dot, sum, transpose, type Matrix, type Vector } from '../../../../numerics/linear-algebra.js';
import { longRunDistributions } from '../../../../system/chains.js';
import type { ModFile } from '../mod-file.js';
import { type Evaluator, forEachRegime, type ParameterMap, type Values, withContext } from './evaluator.js';
import type { Expansion, Regimes } from './expansion.js';
import { equilibrate } from './scaling.js';

/** A parameter that disturbs no equation by more than this share of its size does not move the steady state. */
export const NO_EFFECT = 1e-6;

/** This is a step in the perturbation parameter, which runs from 0 to 1. A central difference then has nine digits or more. */
const STEP = 2 ** -14;

export interface ErgodicExpansion extends Expansion {
  /** [equation]: what makes its errors comparable with the others'. */
  readonly weights: Float64Array;
}

/** The regimes' shares in the long run. Where several long runs are possible, they count alike. */
export function ergodicShares(transition: Matrix): Vector {
  const distributions = longRunDistributions(transition);
  return transpose(distributions).map((shares) => sum(shares) / distributions.length);
}

/** `given` names the parameters to perturb. By default they are as few as leave the point a steady state of every regime. */
export function expandAtErgodicMean(
  evaluator: Evaluator,
  { names, parameters, transition }: Regimes,
  given?: readonly string[],
): ErgodicExpansion {
  const { free, switching } = withoutDerived(
    evaluator.modFile,
    (values) => evaluator.parameters.evaluate(values),
    parameters,
    given,
  );
  const shares = ergodicShares(transition);
  const valuesOf = (name: string): Vector => parameters.map((values) => values.get(name) ?? NaN);
  const means = new Map(switching.map((name) => [name, dot(shares, valuesOf(name))]));
  /** The held parameters go this share of the way from their means to the regime's values. */
  const perturbed = (regime: number, held: readonly string[], share: number): ParameterMap => {
    const values = new Map(free[regime]);
    const parts = [1 - share, share];
    for (const name of held) values.set(name, dot(parts, [means.get(name)!, values.get(name)!]));
    return values;
  };

  const { steady: point, regime: centre } = restAtMean(evaluator, perturbed(0, switching, 0));
  const { weights } = equilibrate(evaluator.form, [centre], false);
  const valuesAt = (held: readonly string[], share: number): Values[] =>
    names.map((_, regime) => evaluator.valuesAt(perturbed(regime, held, share), point));
  const [atMean, actual] = [valuesAt(switching, 0)[0], valuesAt([], 0)];
  const hasLeads = evaluator.hasSwitchingLeads(actual);
  const misfit = evaluator.residuals(atMean, atMean);

  const bounds = Array.from(weights, (weight) => NO_EFFECT / weight);
  const effects = (now: Values, next: Values): Vector =>
    Array.from(evaluator.residuals(now, next), (residual, equation) => residual - misfit[equation]);
  const keepsPoint = (held: readonly string[]): boolean =>
    valuesAt(held, 0).every((now, _, all) =>
      (hasLeads ? all : [now]).every((next) =>
        effects(now, next).every((effect, equation) => Math.abs(effect) <= bounds[equation]),
      ),
    );
  // Linear equations are exact as they stand, around any point.
  const held = evaluator.isLinear
    ? []
    : (given?.filter((name) => means.has(name)) ?? fewestToHold(switching, keepsPoint));

  const [below, all, above] = [-STEP, 0, STEP].map((share) => valuesAt(held, share));
  const regimes = forEachRegime(names, (regime) => {
    const [less, level, more] = [below, all, above].map((values) =>
      evaluator.expectedResiduals(values, regime, transition[regime]),
    );
    const residual = level.map((value, equation) => {
      const change = more[equation] === less[equation] ? 0 : more[equation] - less[equation];
      return value + change / (2 * STEP);
    });
    evaluator.checkResiduals(residual);
    const linearisation = evaluator.linearise(point, all, regime, transition[regime]);
    return { ...linearisation, ...evaluator.noises(actual[regime]), residual };
  });
  return { kind: 'ergodic', points: names.map(() => point), regimes, atErgodicMean: held, weights };
}

function restAtMean(evaluator: Evaluator, means: ParameterMap): ReturnType<Evaluator['atRest']> {
  try {
    return evaluator.atRest(evaluator.parameters.evaluate(means), []);
  } catch (error) {
    throw withContext(error, "at the parameters' ergodic mean");
  }
}

/** A parameter that switches only because the file assigns it from others is left to follow them. `complete` runs the assignments. */
export function withoutDerived<Value>(
  modFile: ModFile,
  complete: (values: ReadonlyMap<string, Value>) => ReadonlyMap<string, Value>,
  parameters: readonly ReadonlyMap<string, Value>[],
  given: readonly string[] = [],
): { free: Map<string, Value>[]; switching: string[] } {
  const without = (values: ReadonlyMap<string, Value>, names: readonly string[]): Map<string, Value> =>
    new Map([...values].filter(([name]) => !names.includes(name)));
  const varying = modFile.parameters.filter((name) =>
    parameters.some((values) => values.get(name) !== parameters[0].get(name)),
  );
  const derived = varying.filter(
    (name) =>
      !given.includes(name) &&
      parameters.every((values) => complete(without(values, [name])).get(name) === values.get(name)),
  );
  return {
    free: parameters.map((values) => without(values, derived)),
    switching: varying.filter((name) => !derived.includes(name)),
  };
}

/** Lets go of all, or else of one at a time, and then of pairs whose effects cancel. */
function fewestToHold(
  switching: readonly string[],
  keepsPoint: (held: readonly string[]) => boolean,
): readonly string[] {
  if (keepsPoint([])) return [];
  let held = switching;
  const release = (...names: string[]): void => {
    const rest = held.filter((name) => !names.includes(name));
    if (rest.length === held.length - names.length && keepsPoint(rest)) held = rest;
  };
  for (const name of switching) release(name);
  held.forEach((name, index, left) => left.slice(index + 1).forEach((other) => release(name, other)));
  return held;
}

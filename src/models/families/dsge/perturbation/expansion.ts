import type { Matrix } from '../../../../numerics/linear-algebra.js';
import type { SteadyValues } from '../steady-state/steady-state.js';
import { type Evaluator, forEachRegime, type Noises, type ParameterMap } from './evaluator.js';
import type { Linearisation } from './linearisation.js';

/** The joint regimes at one set of parameter values. */
export interface Regimes {
  readonly names: readonly string[];
  readonly parameters: readonly ParameterMap[];
  readonly transition: Matrix;
}

/** The equations of every regime, to first order. */
export interface Expansion {
  readonly kind: 'regimes' | 'ergodic';
  /** [regime]: where it is expanded. */
  readonly points: readonly SteadyValues[];
  readonly regimes: readonly (Linearisation & Noises)[];
  /** The parameters that the partition method perturbs. */
  readonly atErgodicMean: readonly string[];
}

/** Each regime around its own steady state. */
export function expandByRegime(evaluator: Evaluator, { names, parameters, transition }: Regimes): Expansion {
  const points: SteadyValues[] = [];
  const own = forEachRegime(names, (index) => {
    const { steady, regime } = evaluator.atRest(parameters[index], points);
    points.push(steady);
    return regime;
  });
  const expansion: Expansion = { kind: 'regimes', points, regimes: own, atErgodicMean: [] };
  if (evaluator.modFile.datedParameters.length === 0) return expansion;
  const all = parameters.map((values, index) => evaluator.valuesAt(values, points[index]));
  if (!evaluator.hasSwitchingLeads(all)) return expansion;

  const regimes = forEachRegime(names, (index) => {
    const residual = evaluator.expectedResiduals(all, index, transition[index]);
    evaluator.checkResiduals(residual);
    return { ...own[index], ...evaluator.linearise(points[index], all, index, transition[index]), residual };
  });
  return { ...expansion, regimes };
}

import {
  indices,
  kroneckerProduct,
  outerProduct,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import {
  backwardWeights,
  faultOfProbabilities,
  jointRegimeNames,
  longRunDistributions,
  looksTransposed,
  marginal,
  rescaled,
} from '../../system/chains.js';
import type { ChainSpecification, Specification } from '../file/specification.js';
import type { ModParameters } from '../mod-parameters.js';
import type { Scope } from './parameters.js';
import { planRegime, type RegimePlan } from './regime-plan.js';
import type { Switching } from './structure.js';
import { chainRegimes } from '../../system/system.js';

/** The joint regimes of a model, some of whose chains may be pinned. */
export interface JointRegimes {
  /** Those that still switch. */
  readonly chains: readonly ChainSpecification[];
  readonly names: readonly string[];
  readonly plans: readonly RegimePlan[];
  /** [regime]: its position among the joint regimes of the file. */
  readonly inFile: readonly number[];
  /** [joint regime of the file]: the regime that agrees with it in every chain that still switches. */
  readonly fromFile: readonly number[];
}

/** The chains at one set of parameter values. */
export interface SolvedChains extends Switching {
  /** [chain]: Pr[s_{t-1} = column | s_t = row] in the long run. */
  readonly weights: readonly Matrix[];
  /** Whether every regime recurs, so that the long run says all about stability. */
  readonly recurrent: boolean;
}

export function layRegimesOut(
  { base, chains: all }: Specification,
  modParameters: ModParameters,
  pins: ReadonlyMap<string, string>,
): JointRegimes {
  const regimeOf = all.map((_, chain) => chainRegimes(all, chain));
  const pinnedAt = all.map(({ name, regimes }) =>
    pins.has(name) ? regimes.indexOf(pins.get(name)!) : undefined,
  );
  const joint = indices(regimeOf.at(0)?.length ?? 1);
  const inFile = joint.filter((regime) =>
    pinnedAt.every((pinned, chain) => pinned === undefined || regimeOf[chain][regime] === pinned),
  );
  const agree = (first: number, second: number): boolean =>
    regimeOf.every((own, chain) => pinnedAt[chain] !== undefined || own[first] === own[second]);

  const chains = all.filter(({ name }) => !pins.has(name));
  const fullNames = jointRegimeNames(all);
  return {
    chains,
    names: jointRegimeNames(chains),
    plans: inFile.map((regime) => {
      const overrides = all.map(({ layers }, chain) => layers[regimeOf[chain][regime]]);
      return planRegime(base, overrides, modParameters, all.length > 0 ? fullNames[regime] : undefined);
    }),
    inFile,
    fromFile: joint.map((regime) => inFile.findIndex((kept) => agree(kept, regime))),
  };
}

/** Transitions use no parameter that switches, so any regime's scope will do. */
export function chainTransition({ transition, regimes }: ChainSpecification, scope: Scope): Matrix {
  const { arithmetic } = scope;
  const Q = scope.matrix(transition);
  const when = (): string => scope.circumstances(transition.formulas, { regime: false });
  if (looksTransposed(Q, arithmetic)) {
    throw transition.site.failure(
      `the columns sum to 1 but the rows do not${when()}, so the matrix looks transposed. Each row must hold the probabilities of moving from one regime.`,
    );
  }
  return Q.map((row, from) => {
    const fault = faultOfProbabilities(row, arithmetic);
    if (fault) {
      throw transition.site.at(from).failure(`from regime ${quote(regimes[from])}${when()}, ${fault}.`);
    }
    return rescaled(row, arithmetic);
  });
}

function ergodicProbabilities({ transition }: ChainSpecification, Q: Matrix, { arithmetic }: Scope): Vector {
  const distributions = longRunDistributions(Q, arithmetic);
  if (distributions.length === 1) return distributions[0];
  throw transition.site.failure(
    'the chain has no unique ergodic distribution, since some regimes can never reach one another. Say where it starts with initial.probabilities.',
  );
}

function givenProbabilities(
  { initial }: Specification,
  layout: JointRegimes,
  scope: Scope,
): Vector | undefined {
  if (!initial?.probabilities) return undefined;
  const [given] = scope.matrix(initial.probabilities);
  const fault = faultOfProbabilities(given, scope.arithmetic);
  if (fault) throw initial.probabilities.site.failure(`${fault}.`);
  return marginal(rescaled(given, scope.arithmetic), layout.fromFile, layout.names.length, scope.arithmetic);
}

export function solveChains(specification: Specification, layout: JointRegimes, scope: Scope): SolvedChains {
  const { chains } = layout;
  const { arithmetic } = scope;
  const transitions = chains.map((chain) => chainTransition(chain, scope));
  const given = givenProbabilities(specification, layout, scope);
  const starts = chains.map((chain, index) =>
    given
      ? marginal(given, chainRegimes(chains, index), chain.regimes.length, arithmetic)
      : ergodicProbabilities(chain, transitions[index], scope),
  );
  return {
    regimes: layout.names,
    transition: kroneckerProduct(transitions, arithmetic),
    probabilities: given ?? outerProduct(starts, arithmetic),
    weights: transitions.map((Q, chain) =>
      backwardWeights(Q, (regime) => arithmetic.less(0, starts[chain][regime]), arithmetic),
    ),
    recurrent:
      !given && starts.every((start) => start.every((probability) => arithmetic.less(0, probability))),
  };
}

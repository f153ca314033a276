import {
  kroneckerProductIn,
  ON_NUMBERS,
  outerProductIn,
  type Algebra,
  type Rows,
} from '../../numerics/algebra.js';
import { indices, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import {
  backwardWeightsIn,
  faultOfProbabilities,
  jointRegimeNames,
  longRunDistributionsIn,
  looksTransposed,
  marginalIn,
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
  /** The chains that still switch. */
  readonly chains: readonly ChainSpecification[];
  readonly names: readonly string[];
  readonly plans: readonly RegimePlan[];
  /** [regime]: its position among the joint regimes of the file. */
  readonly inFile: readonly number[];
  /** [joint regime of the file]: the regime that agrees with it in every chain that still switches. */
  readonly fromFile: readonly number[];
}

/** The chains at one set of parameter values. */
export interface SolvedChains<Value = number> extends Switching<Value> {
  /** [chain][from][to] */
  readonly transitions: readonly Rows<Value>[];
  /** [chain]: Pr[s_{t-1} = column | s_t = row] in the long run. */
  readonly weights: readonly Rows<Value>[];
  /** Whether every regime recurs, so that the long run says all about stability. */
  readonly recurrent: boolean;
}

export function layRegimesOut(
  { base, chains: all }: Specification,
  modParameters: ModParameters,
  pins: ReadonlyMap<string, string>,
  onStates: ReadonlySet<string>,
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
      return planRegime(
        base,
        overrides,
        modParameters,
        all.length > 0 ? fullNames[regime] : undefined,
        onStates,
      );
    }),
    inFile,
    fromFile: joint.map((regime) => inFile.findIndex((kept) => agree(kept, regime))),
  };
}

/** Transitions use no parameter that switches, so any regime's scope will do. `only` asks for one row. */
export function chainTransition(
  { transition, regimes }: ChainSpecification,
  scope: Scope,
  only?: number,
): Matrix {
  const Q = scope.matrix(only === undefined ? transition : { ...transition, rows: [transition.rows[only]] });
  const when = (): string => scope.circumstances(transition.formulas, { regime: false });
  if (only === undefined && looksTransposed(Q)) {
    throw transition.site.failure(
      `the columns sum to 1 but the rows do not${when()}, so the matrix looks transposed. Each row must hold the probabilities of moving from one regime.`,
    );
  }
  return Q.map((row, at) => {
    const from = only ?? at;
    const fault = faultOfProbabilities(row);
    if (fault) {
      throw transition.site.at(from).failure(`from regime ${quote(regimes[from])}${when()}, ${fault}.`);
    }
    return rescaled(row);
  });
}

function ergodicProbabilities<Value>(
  algebra: Algebra<Value>,
  { transition }: ChainSpecification,
  Q: Rows<Value>,
): Value[] {
  const distributions = longRunDistributionsIn(algebra, Q);
  if (distributions.length === 1) return distributions[0];
  throw transition.site.failure(
    'the chain has no unique ergodic distribution, since some regimes can never reach one another. Say where it starts with initial.probabilities.',
  );
}

export function statedProbabilities({ initial }: Specification, scope: Scope): Vector | undefined {
  if (!initial?.probabilities) return undefined;
  const [given] = scope.matrix(initial.probabilities);
  const fault = faultOfProbabilities(given);
  if (fault) throw initial.probabilities.site.failure(`${fault}.`);
  return rescaled(given);
}

/** Joins each chain's checked transitions. The file may have `stated` where its own joint regimes start. */
export function joinChains<Value>(
  algebra: Algebra<Value>,
  layout: JointRegimes,
  transitions: readonly Rows<Value>[],
  stated?: readonly Value[],
): SolvedChains<Value> {
  const { chains } = layout;
  const given = stated && marginalIn(algebra, stated, layout.fromFile, layout.names.length);
  const starts = chains.map((chain, index) =>
    given
      ? marginalIn(algebra, given, chainRegimes(chains, index), chain.regimes.length)
      : ergodicProbabilities(algebra, chain, transitions[index]),
  );
  return {
    regimes: layout.names,
    transition: kroneckerProductIn(algebra, transitions),
    transitions,
    probabilities: given ?? outerProductIn(algebra, starts),
    weights: transitions.map((Q, chain) =>
      backwardWeightsIn(algebra, Q, (regime) => starts[chain][regime] !== algebra.zero),
    ),
    recurrent: !given && starts.every((start) => !start.includes(algebra.zero)),
  };
}

export function solveChains(specification: Specification, layout: JointRegimes, scope: Scope): SolvedChains {
  const transitions = layout.chains.map((chain) => chainTransition(chain, scope));
  return joinChains(ON_NUMBERS, layout, transitions, statedProbabilities(specification, scope));
}

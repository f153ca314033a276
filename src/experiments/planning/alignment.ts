import { chainRegimes, type SwitchingSystem } from '../../system/system.js';
import type { Calibration } from './truth.js';

export interface AlignedChain {
  readonly name: string;
  /** The chain's position among the true chains. */
  readonly index: number;
  /** The true chain's regime of the same name, for each joint regime of the believed system. */
  readonly regimeOf: readonly number[];
}

/** How the model that a filter believes lines up with the true one, name by name. */
export interface Alignment {
  /** The position of each believed observable among the true ones. */
  readonly observables: readonly number[];
  /** The scored states that both have: their positions in the believed system and in the recorded truth. */
  readonly states: readonly { readonly name: string; readonly believed: number; readonly recorded: number }[];
  readonly chains: readonly AlignedChain[];
  /** The believed regime for each true joint regime. This is absent if some true regime has none. */
  readonly regimeOf?: readonly number[];
}

function alignChain(
  truth: SwitchingSystem,
  believed: SwitchingSystem,
  own: number,
): AlignedChain | undefined {
  const { name, regimes } = believed.chains[own];
  const index = truth.chains.findIndex((chain) => chain.name === name);
  if (index < 0) return undefined;
  const positions = regimes.map((regime) => truth.chains[index].regimes.indexOf(regime));
  if (positions.includes(-1)) return undefined;
  return { name, index, regimeOf: chainRegimes(believed.chains, own).map((regime) => positions[regime]) };
}

function alignRegimes(
  truth: SwitchingSystem,
  believed: SwitchingSystem,
  chains: readonly AlignedChain[],
): number[] | undefined {
  if (chains.length < believed.chains.length) return undefined;
  const trueRegimes = chains.map((chain) => chainRegimes(truth.chains, chain.index));
  const regimeOf = truth.regimes.map((_, real) =>
    believed.regimes.findIndex((_name, joint) =>
      chains.every((chain, index) => chain.regimeOf[joint] === trueRegimes[index][real]),
    ),
  );
  return regimeOf.includes(-1) ? undefined : regimeOf;
}

export function alignSystems(calibration: Calibration, believed: SwitchingSystem): Alignment {
  const truth = calibration.source.system;
  const chains = believed.chains.flatMap((_, own) => alignChain(truth, believed, own) ?? []);
  return {
    observables: believed.observables.map((name) => truth.observables.indexOf(name)),
    states: calibration.states
      .map(({ name }, recorded) => ({ name, believed: believed.states.indexOf(name), recorded }))
      .filter((state) => state.believed >= 0),
    chains: chains.filter((chain) => calibration.chains.includes(chain.name)),
    regimeOf: alignRegimes(truth, believed, chains),
  };
}

/** The vectors whose states are all among these. `state` is a position among them, and `weight` takes out its scale. */
export function vectorsOf(
  calibration: Calibration,
  { states }: Pick<Alignment, 'states'>,
): { name: string; parts: { state: number; weight: number }[] }[] {
  return [...calibration.vectors].flatMap(([name, names]) => {
    const positions = names.map((part) => states.findIndex((state) => state.name === part));
    if (positions.includes(-1)) return [];
    const weightOf = (state: number): number => calibration.states[states[state].recorded].scale ** -2;
    return [{ name, parts: positions.map((state) => ({ state, weight: weightOf(state) })) }];
  });
}

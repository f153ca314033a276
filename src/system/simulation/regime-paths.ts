import { sum, tabulate, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { marginal } from '../chains.js';
import { openStream, uniform, type Stream } from '../../numerics/random.js';
import { chainRegimes, type Origin, type SwitchingSystem } from '../system.js';

/** [period][chain]: the regime that the chain is held in, or nothing where it is drawn. */
export type HeldRegimes = readonly (readonly (number | undefined)[])[];

export interface ChainSampler {
  /** The chain's position among the system's. */
  readonly index: number;
  /** The name of the chain's random stream. */
  readonly purpose: string;
  readonly size: number;
  readonly regimeOf: readonly number[];
  /** How far the joint regime moves with each step of this chain's. */
  readonly stride: number;
  readonly constant: Float64Array;
  readonly scheduled?: readonly Float64Array[];
}

/** Gives the running totals. From the last possible outcome on they are infinite, so rounding picks no impossible one. */
function thresholds(weights: Vector): number[] {
  const total = sum(weights);
  const last = weights.findLastIndex((weight) => weight > 0);
  let running = 0;
  return weights.map((weight, index) => {
    running += weight;
    return index >= last ? Infinity : running / total;
  });
}

export function chainSamplers({ chains, regimes, transition, schedule }: SwitchingSystem): ChainSampler[] {
  const all = chains.length > 0 ? chains : [{ name: '', regimes }];
  return all.flatMap(({ name, regimes: { length: size } }, chain) => {
    if (size === 1) return [];
    const regimeOf = chainRegimes(all, chain);
    const stride = regimeOf.indexOf(1);
    const table = (joint: Matrix): Float64Array =>
      Float64Array.from(
        all[chain].regimes.flatMap((_, from) => thresholds(marginal(joint[from * stride], regimeOf, size))),
      );
    return [
      {
        index: chain,
        purpose: `chain ${name}`,
        size,
        regimeOf,
        stride,
        constant: table(transition),
        scheduled: schedule?.transition?.map(table),
      },
    ];
  });
}

/** [first regimes of the chains before it, numbered as joint regimes are][regime] */
export function firstThresholds(
  { size, regimeOf, stride }: ChainSampler,
  { probabilities }: Origin,
): number[][] {
  const span = stride * size;
  return tabulate(probabilities.length / span, (before) =>
    thresholds(marginal(probabilities.slice(before * span, (before + 1) * span), regimeOf, size)),
  );
}

/** One sample's chains. Each has a stream of its own, by name, and takes one draw a period whatever its probabilities. */
class RegimeSteps {
  /** The joint regime, which begins as that of the start. */
  regime = 0;

  constructor(
    private readonly samplers: readonly ChainSampler[],
    private readonly streams: readonly Stream[],
    firsts: readonly Matrix[],
  ) {
    samplers.forEach(({ size, stride }, chain) => {
      const draw = uniform(streams[chain]);
      this.regime += stride * firsts[chain][this.regime / (stride * size)].findIndex((limit) => draw < limit);
    });
  }

  /** Moves into a period, which is negative in the burn-in. A given transition matrix replaces the system's own. */
  move(period: number, transition?: Matrix): void {
    for (let chain = 0; chain < this.samplers.length; chain++) {
      const { size, stride, regimeOf, constant, scheduled } = this.samplers[chain];
      const from = regimeOf[this.regime];
      const draw = uniform(this.streams[chain]);
      let to = 0;
      if (transition) {
        const limits = thresholds(marginal(transition[from * stride], regimeOf, size));
        while (draw >= limits[to]) to++;
      } else {
        const table = scheduled && period >= 0 ? scheduled[period] : constant;
        while (draw >= table[from * size + to]) to++;
      }
      this.regime += (to - from) * stride;
    }
  }

  /** Puts the chains that are held in their regimes, in place of those that were drawn. */
  hold(held: HeldRegimes[number]): void {
    for (const { index, stride, regimeOf } of this.samplers) {
      const regime = held[index];
      if (regime !== undefined) this.regime += (regime - regimeOf[this.regime]) * stride;
    }
  }
}

/** Prepares a system's chains for many samples. */
export function createRegimeSteps(
  system: SwitchingSystem,
  origin: Origin,
): (seed: number | string, sample: number) => RegimeSteps {
  const samplers = chainSamplers(system);
  const firsts = samplers.map((chain) => firstThresholds(chain, origin));
  return (seed, sample) =>
    new RegimeSteps(
      samplers,
      samplers.map(({ purpose }) => openStream(seed, sample, purpose)),
      firsts,
    );
}

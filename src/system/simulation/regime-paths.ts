import { sum, tabulate, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { marginal } from '../chains.js';
import { openStream, uniform } from '../../numerics/random.js';
import { chainRegimes, type Origin, type SwitchingSystem } from '../system.js';

/** The joint regimes of one sample: that of the start, then those of the burn-in and of the sample itself. */
export type RegimePaths = (
  seed: number | string,
  sample: number,
  burnIn: number,
  length: number,
) => Uint16Array;

export interface ChainSampler {
  /** Of its stream. */
  readonly purpose: string;
  readonly size: number;
  readonly regimeOf: readonly number[];
  /** How far the joint regime moves with each step of this chain's. */
  readonly stride: number;
  readonly constant: Float64Array;
  readonly scheduled?: readonly Float64Array[];
}

/** Running totals. From the last possible outcome on they are infinite, so rounding picks no impossible one. */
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

/** Each chain has a stream of its own, by name, and takes one draw a period whatever its probabilities. */
export function createRegimePaths(system: SwitchingSystem, origin: Origin): RegimePaths {
  const samplers = chainSamplers(system).map((chain) => ({
    ...chain,
    firsts: firstThresholds(chain, origin),
  }));
  return (seed, sample, burnIn, length) => {
    const path = new Uint16Array(1 + burnIn + length);
    for (const { purpose, size, stride, constant, scheduled, firsts } of samplers) {
      const next = openStream(seed, sample, purpose);
      const firstDraw = uniform(next);
      const first = firsts[path[0] / (stride * size)].findIndex((limit) => firstDraw < limit);

      // A start in period 1 is the first step itself.
      path[0] += first * stride;
      if (origin.period === 1) path[1] += first * stride;
      let regime = first;
      for (let step = 1 + origin.period; step < path.length; step++) {
        const table = scheduled && step > burnIn ? scheduled[step - burnIn - 1] : constant;
        const draw = uniform(next);
        const row = regime * size;
        regime = 0;
        while (draw >= table[row + regime]) regime++;
        path[step] += regime * stride;
      }
    }
    return path;
  };
}

/** One sample's joint regimes, one after another. `next` takes the transition matrix where that is not the constant one. */
export interface RegimeSteps {
  readonly first: number;
  next(transition?: Matrix): number;
}

/** With the draws of `createRegimePaths`, for transitions that are not known beforehand. */
export function createRegimeSteps(
  system: SwitchingSystem,
  origin: Origin,
): (seed: number | string, sample: number) => RegimeSteps {
  const samplers = chainSamplers({ ...system, schedule: undefined });
  const firsts = samplers.map((chain) => firstThresholds(chain, origin));
  return (seed, sample) => {
    const streams = samplers.map(({ purpose }) => openStream(seed, sample, purpose));
    let joint = 0;
    samplers.forEach(({ size, stride }, chain) => {
      const draw = uniform(streams[chain]);
      joint += stride * firsts[chain][joint / (stride * size)].findIndex((limit) => draw < limit);
    });
    function next(transition?: Matrix): number {
      samplers.forEach(({ size, stride, regimeOf, constant }, chain) => {
        const from = regimeOf[joint];
        const limits = transition && thresholds(marginal(transition[from * stride], regimeOf, size));
        const draw = uniform(streams[chain]);
        let to = 0;
        while (draw >= (limits ? limits[to] : constant[from * size + to])) to++;
        joint += (to - from) * stride;
      });
      return joint;
    }
    return { first: joint, next };
  };
}

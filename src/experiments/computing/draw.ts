import { createSimulator, type Sample } from '../../system/simulation/simulate.js';
import type { Range } from '../design.js';
import type { Source } from '../planning/truth.js';

const simulators = new WeakMap<Source, (sample: number) => Sample>();

/** Draws the source's samples by their number, from 0. */
export function simulatorOf(source: Source): (sample: number) => Sample {
  if (!simulators.has(source)) {
    const { system, states, seed, length, burnIn } = source;
    const simulate = createSimulator(system, { states });
    simulators.set(source, (sample) => simulate({ seed, sample, length, burnIn }));
  }
  return simulators.get(source)!;
}

/** The task of a worker thread. */
export function drawRange({ source, from, to }: Range & { readonly source: Source }): Sample[] {
  return Array.from({ length: to - from }, (_, index) => simulatorOf(source)(from + index));
}

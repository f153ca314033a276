import type { SwitchingSystem } from '../system.js';
import { createSimulator, type Sample } from './simulate.js';
import type { Feedback } from './feedback.js';
import type { HeavyTails } from './noise.js';
import type { HeldRegimes } from './regime-paths.js';

/** All that drawing a true model's samples takes. */
export interface SampleSource {
  readonly system: SwitchingSystem;
  /** The states to record, by their position in the system. */
  readonly states: readonly number[];
  readonly seed: number | string;
  readonly burnIn: number;
  readonly length: number;
  /** This is present where the true model or a filter's has lagged observables. It is no plain data, so the host draws. */
  readonly feedback?: Feedback;
  readonly held?: HeldRegimes;
  readonly tails?: HeavyTails;
}

const simulators = new WeakMap<SampleSource, (sample: number) => Sample>();

/** Draws the source's samples by their number, from 0. */
export function simulatorOf(source: SampleSource): (sample: number) => Sample {
  if (!simulators.has(source)) {
    const { system, seed, length, burnIn } = source;
    const simulate = createSimulator(system, source);
    simulators.set(source, (sample) => simulate({ seed, sample, length, burnIn }));
  }
  return simulators.get(source)!;
}

export function sampleBytes({ system, states, length }: SampleSource): number {
  return length * (8 * (states.length + system.observables.length) + 2 * (1 + system.chains.length));
}

// A task that reaches what the known answer is too small for: long products, scratch memory, missing values.
import { tabulate } from '../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Engine, FilterTask } from '../engine.js';
import { arraysOf } from '../outputs.js';

const [STATES, OBSERVABLES, REGIMES, SAMPLES, LENGTH] = [26, 7, 3, 19, 12];
const MISSING_EVERY = 11;

/** Numbers from −1 to 1 with no pattern that matters here. */
const scatter = (index: number): number => Math.sin(index ** 2);

/** A stable system without zeros. */
export function denseSystem({
  states,
  observables,
  regimes,
}: Record<'states' | 'observables' | 'regimes', number>): SwitchingSystem {
  let drawn = 0;
  const vector = (size: number, scale: number): number[] => tabulate(size, () => scale * scatter(++drawn));
  const matrix = (rows: number, columns: number, scale: number): number[][] =>
    tabulate(rows, () => vector(columns, scale));
  const names = (count: number): string[] => tabulate(count, String);
  const identity = tabulate(states, (row) => tabulate(states, (column) => Number(row === column)));
  return {
    states: names(states),
    observables: names(observables),
    shocks: names(states),
    chains: [{ name: 'chain', regimes: names(regimes) }],
    regimes: names(regimes),
    matrices: tabulate(regimes, () => ({
      c_y: vector(observables, 0.3),
      Z: matrix(observables, states, 0.3),
      g: matrix(observables, observables, 0.3),
      c_alpha: vector(states, 0.1),
      T: matrix(states, states, 0.15),
      R: matrix(states, states, 0.2),
    })),
    transition: tabulate(regimes, (from) =>
      tabulate(regimes, (to) => (from === to ? 0.8 : 0.2 / (regimes - 1))),
    ),
    initial: {
      period: 0,
      means: matrix(regimes, states, 1),
      covariances: tabulate(regimes, () => identity),
      probabilities: tabulate(regimes, () => 1 / regimes),
    },
  };
}

/** The largest difference between two engines, over all that IMM(1) and both smoothers give. */
export async function differenceOnDenseModel(first: Engine, second: Engine): Promise<number> {
  const cells = SAMPLES * LENGTH * OBSERVABLES;
  const task: FilterTask = {
    systems: [denseSystem({ states: STATES, observables: OBSERVABLES, regimes: REGIMES })],
    filter: { family: 'imm', order: 1 },
    samples: SAMPLES,
    length: LENGTH,
    observations: Float64Array.from({ length: cells }, (_, cell) =>
      cell % MISSING_EVERY ? scatter(cell) : NaN,
    ),
    estimates: ['updated', 'smoothed-paper', 'smoothed-posterior'],
    states: [0, STATES - 1],
    variances: true,
  };
  const [ours, theirs] = [arraysOf(await first.filter(task)), arraysOf(await second.filter(task))];
  return Math.max(
    ...ours.map((array, at) => Math.max(...array.map((value, cell) => Math.abs(value - theirs[at][cell])))),
  );
}

// A task that reaches what the known answer is too small for: long products, scratch memory, missing values.
import { tabulate } from '../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Engine, FilterTask } from '../engine.js';
import { arraysOf } from '../outputs.js';

const [STATES, OBSERVABLES, REGIMES, SAMPLES, LENGTH] = [26, 7, 3, 19, 12];
const MISSING_EVERY = 11;

/** Numbers from −1 to 1 with no pattern that matters here. */
const scatter = (index: number): number => Math.sin(index ** 2);

function denseSystem(): SwitchingSystem {
  let drawn = 0;
  const vector = (size: number, scale: number): number[] => tabulate(size, () => scale * scatter(++drawn));
  const matrix = (rows: number, columns: number, scale: number): number[][] =>
    tabulate(rows, () => vector(columns, scale));
  const names = (count: number): string[] => tabulate(count, String);
  const identity = tabulate(STATES, (row) => tabulate(STATES, (column) => Number(row === column)));
  return {
    states: names(STATES),
    observables: names(OBSERVABLES),
    shocks: names(STATES),
    chains: [{ name: 'chain', regimes: names(REGIMES) }],
    regimes: names(REGIMES),
    matrices: tabulate(REGIMES, () => ({
      c_y: vector(OBSERVABLES, 0.3),
      Z: matrix(OBSERVABLES, STATES, 0.3),
      g: matrix(OBSERVABLES, OBSERVABLES, 0.3),
      c_alpha: vector(STATES, 0.1),
      T: matrix(STATES, STATES, 0.15),
      R: matrix(STATES, STATES, 0.2),
    })),
    transition: tabulate(REGIMES, (from) =>
      tabulate(REGIMES, (to) => (from === to ? 0.8 : 0.2 / (REGIMES - 1))),
    ),
    initial: {
      period: 0,
      means: matrix(REGIMES, STATES, 1),
      covariances: tabulate(REGIMES, () => identity),
      probabilities: tabulate(REGIMES, () => 1 / REGIMES),
    },
  };
}

/** The largest difference between two engines, over all that IMM(1) and both smoothers give. */
export async function differenceOnDenseModel(first: Engine, second: Engine): Promise<number> {
  const cells = SAMPLES * LENGTH * OBSERVABLES;
  const task: FilterTask = {
    systems: [denseSystem()],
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

// What an exact diffuse start costs beside a given one, on one thread.
import { alternate, secondsOf } from '../dist/analysis/benchmark/timing.js';
import { buildModel } from '../dist/index.js';
import type { FilterTask } from '../dist/kernels/engine.js';
import { parseFilter } from '../dist/kernels/filters/filters.js';
import { openEngine } from '../dist/kernels/selection/choose.js';
import { indices, tabulate } from '../dist/numerics/linear-algebra.js';
import { printTable, ratio, usualEngine } from './setting.js';

const [SAMPLES, LENGTH, ROUNDS] = [64, 500, 9];
const STATES = ['level', 'slope', 'cosine', 'sine'];
const [COSINE, SINE] = [Math.cos(Math.PI / 6), Math.sin(Math.PI / 6)];

/** A trend and a cycle under switching noise. A start is never folded in if some state has no noise. */
function taskOf(stateNoise: number, isDiffuse: boolean, estimates: FilterTask['estimates']): FilterTask {
  const model = buildModel({
    states: STATES,
    observables: ['y'],
    matrices: {
      T: [
        [1, 1, 0, 0],
        [0, 1, 0, 0],
        [0, 0, COSINE, SINE],
        [0, 0, -SINE, COSINE],
      ],
      R: STATES.map((_, i) => STATES.map((_, j) => (i === j ? stateNoise : 0))),
      Z: [[1, 0, 1, 0]],
      g: [[1]],
    },
    chains: {
      noise: {
        transition: [
          [0.9, 0.1],
          [0.2, 0.8],
        ],
        regimes: { calm: {}, loud: { g: [[3]] } },
      },
    },
    initial: { diffuse: STATES, ...(!isDiffuse && { diffuse_variance: 100 }) },
  });
  return {
    systems: [model.solve().system],
    filter: parseFilter('imm(1)'),
    samples: SAMPLES,
    length: LENGTH,
    observations: Float64Array.from(tabulate(LENGTH, (period) => Math.sin(period ** 2))),
    estimates,
    states: indices(STATES.length),
    variances: true,
  };
}

export async function benchDiffuse(): Promise<void> {
  const engine = await openEngine({ engine: await usualEngine(), threads: 1 });
  const table = [];
  for (const stateNoise of [0.1, 0]) {
    for (const estimates of [[], ['smoothed-posterior']] as const) {
      const trials = new Map(
        ['given', 'diffuse'].map((start) => {
          const task = taskOf(stateNoise, start === 'diffuse', estimates);
          return [start, () => secondsOf(() => engine.filter(task))];
        }),
      );
      await alternate(trials, 2);
      const seconds = await alternate(trials, ROUNDS);
      table.push([
        stateNoise > 0 ? 'with noise' : 'without noise',
        estimates.length > 0 ? 'smoothing' : 'likelihood',
        ...[...seconds.values()].map((time) => (1e6 * time) / SAMPLES),
        ratio(seconds, 'diffuse', 'given'),
      ]);
    }
  }
  await engine.close();
  printTable(
    `A trend and a cycle over ${LENGTH} periods`,
    ['states', 'task', 'given start, µs', 'diffuse, µs', 'ratio'],
    table,
  );
}

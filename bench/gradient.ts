// What the filter's exact gradient costs beside its likelihood, on one thread and with a system in each lane.
import { alternate, secondsOf } from '../dist/analysis/benchmark/timing.js';
import { buildModel, simulate } from '../dist/index.js';
import { parseFilter } from '../dist/kernels/filters/filters.js';
import { outlineTask, SYSTEM_MEMORIES } from '../dist/kernels/fused/host/plan.js';
import { openEngine } from '../dist/kernels/selection/choose.js';
import { tabulate } from '../dist/numerics/linear-algebra.js';
import { printTable, ratio, usualEngine } from './setting.js';

const [SAMPLES, LENGTH, ROUNDS] = [64, 219, 15];
/** The second has the sizes of the US model. */
const CASES = [
  { states: 2, observables: 1, regimes: 2, filter: 'gpb(2)' },
  { states: 9, observables: 5, regimes: 4, filter: 'imm(1)' },
  { states: 4, observables: 2, regimes: 2, filter: 'imm(1)', diffuse: ['x0', 'x1'] },
];

/** Every entry of the matrices is filled, and differs by regime. */
function denseModel({
  states,
  observables,
  regimes,
  diffuse,
}: (typeof CASES)[number]): ReturnType<typeof buildModel> {
  const names = (prefix: string, count: number): string[] => tabulate(count, (at) => `${prefix}${at}`);
  const filled = (rows: number, columns: number, diagonal: number): string[][] =>
    tabulate(rows, (i) =>
      tabulate(columns, (j) => `scale * ${i === j ? diagonal : (0.2 + Math.cos(3 * i + j) / 9) / columns}`),
    );
  return buildModel({
    states: names('x', states),
    observables: names('y', observables),
    matrices: {
      T: filled(states, states, 0.6),
      R: filled(states, states, 1),
      Z: filled(observables, states, 1),
      g: filled(observables, observables, 0.5),
    },
    ...(diffuse && { initial: { diffuse } }),
    chains: {
      chain: {
        transition: tabulate(regimes, (i) =>
          tabulate(regimes, (j) => (i === j ? 0.85 : 0.15 / (regimes - 1))),
        ),
        regimes: Object.fromEntries(names('r', regimes).map((name, at) => [name, { scale: 1 - at / 8 }])),
      },
    },
  });
}

export async function benchGradient(): Promise<void> {
  const table = [];
  for (const name of new Set(['wasm', await usualEngine()] as const)) {
    const engine = await openEngine({ engine: name, threads: 1 });
    for (const own of CASES) {
      const model = denseModel(own);
      const observations = Float64Array.from(simulate(model, { length: LENGTH }).observations.flat());
      const systems = [model.solve().system];
      const task = {
        systems,
        filter: parseFilter(own.filter),
        samples: SAMPLES,
        length: LENGTH,
        observations,
        estimates: [],
        states: [],
      };
      const { outline, pack } = outlineTask(task, true, 'float64');
      const row = SYSTEM_MEMORIES.flatMap((memory) => [...pack()[0][memory]]);
      const packed = { outline, rows: Float64Array.from(tabulate(SAMPLES, () => row).flat()) };
      const trials = new Map(
        ['likelihood', 'gradient'].map((what) => [
          what,
          () => secondsOf(() => engine.filter({ ...task, packed, gradient: what === 'gradient' })),
        ]),
      );
      await alternate(trials, 3);
      const seconds = await alternate(trials, ROUNDS);
      const microseconds = [...seconds.values()].map((time) => (1e6 * time) / SAMPLES);
      table.push([
        name,
        own.filter,
        `${own.states}${own.diffuse ? ', diffuse' : ''}`,
        ...microseconds,
        ratio(seconds, 'gradient', 'likelihood'),
      ]);
    }
    await engine.close();
  }
  printTable(
    `Filtering ${LENGTH} periods`,
    ['engine', 'filter', 'states', 'likelihood, µs', 'with its gradient, µs', 'ratio'],
    table,
  );
}

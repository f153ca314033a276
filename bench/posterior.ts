// What one evaluation of the US model's posterior costs, against the filtering in it.
import { join } from 'node:path';
import { alternate, secondsOf } from '../dist/analysis/benchmark/timing.js';
import { planEstimation } from '../dist/estimation/plan.js';
import { createPosterior, likelihoodTask, valuesByName } from '../dist/estimation/posterior/posterior.js';
import type { Problem } from '../dist/estimation/posterior/posterior.js';
import { coordinateFor } from '../dist/estimation/optimisers/coordinates.js';
import { openEngine } from '../dist/kernels/selection/choose.js';
import { openStream, uniform } from '../dist/numerics/random.js';
import { printTable, skip, THREADS } from './setting.js';

/** A colony's worth. */
const BATCH = 40;
/** In prior standard deviations: about as far apart as the sources of a colony that has found its mode. */
const SCATTER = 0.1;
const WARM_UP_ROUNDS = 10;
const ROUNDS = 31;

/** Every value differs in every draw, so that no solution can be reused. */
function drawsAround({ parameters }: Problem, centre: readonly number[]): number[][] {
  const stream = openStream(1, 0, 'benchmark');
  return Array.from({ length: BATCH }, () =>
    parameters.map(coordinateFor).map(({ lower, upper, toPosition, toValue }, index) => {
      const at = toPosition(centre[index]);
      const [from, to] = [Math.max(lower, at - SCATTER), Math.min(upper, at + SCATTER)];
      return toValue(from + (to - from) * uniform(stream));
    }),
  );
}

/** The seconds for one parameter vector, on `wasm` and near the paper's estimates. */
async function measurePosterior(referenceFolder: string, threads: number): Promise<Map<string, number>> {
  const data = join(referenceFolder, 'us-data', 'as-downloaded');
  const { problem, comparisons } = await planEstimation('paper/us-estimation', { data });
  const engine = await openEngine({ engine: 'wasm', threads });
  const posterior = createPosterior(problem, engine, { threads });

  const draws = drawsAround(problem, comparisons[0].values);
  // This throws if a draw has no solution, so no rejection is timed as an evaluation.
  const systems = draws.map(
    (draw) =>
      problem.model.solve({ parameters: valuesByName(problem, draw), keep: [], impatient: true }).system,
  );
  // With one system for all lanes, the engine has next to nothing to do but filter.
  const filtering = { ...likelihoodTask(problem, systems), systems: systems.slice(0, 1) };
  const trials = new Map([
    ['posterior', async () => (await secondsOf(() => posterior.evaluate(draws))) / BATCH],
    ['filtering', async () => (await secondsOf(() => engine.filter(filtering))) / BATCH],
  ]);
  await alternate(trials, WARM_UP_ROUNDS);
  const seconds = await alternate(trials, ROUNDS);
  await posterior.close();
  await engine.close();
  return seconds;
}

export async function benchPosterior(): Promise<void> {
  const referenceFolder = process.env.REGIMELAB_REFERENCE_DIR;
  if (!referenceFolder) return skip('the posterior', 'It needs the US data in REGIMELAB_REFERENCE_DIR.');
  const rows = [];
  for (const threads of new Set([1, THREADS])) {
    const seconds = await measurePosterior(referenceFolder, threads);
    const { posterior, filtering } = Object.fromEntries(seconds);
    rows.push([String(threads), 1000 * posterior, 1000 * filtering, posterior / filtering, 1 / posterior]);
  }
  const labels = ['threads', 'posterior, ms', 'filtering alone, ms', 'ratio', 'evaluations a second'];
  printTable("One evaluation of the US model's posterior", labels, rows);
}

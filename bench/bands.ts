// What the bands of the US model's impulse responses cost, in its likelihoods, on one thread.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { alternate, secondsOf, type Trial } from '../dist/analysis/benchmark/timing.js';
import { responseBands } from '../dist/api/bands.js';
import { planEstimation } from '../dist/estimation/plan.js';
import { createPosterior } from '../dist/estimation/posterior/posterior.js';
import { openEngine } from '../dist/index.js';
import { availableFusedEngines, printTable, skip } from './setting.js';

const [DRAWS, MOST_LIKELIHOODS, ROUNDS] = [1000, 5000, 3];
/** The impacts of so few draws take little but the start-up, in which the circuit is written. */
const FEW_DRAWS = 32;

/** Spreads the saved draws into so many distinct ones, each a little way from one of them towards the next. */
function posteriorDraws(folder: string): number[][] {
  const file = readFileSync(join(folder, 'inputs', 'real-size', 'us', 'draws.json'), 'utf8');
  const saved = (JSON.parse(file) as { draws: { values: number[] }[] }).draws.map(({ values }) => values);
  return Array.from({ length: DRAWS }, (_, draw) => {
    const [own, next] = [saved[draw % saved.length], saved[(draw + 1) % saved.length]];
    const share = (0.1 * Math.floor(draw / saved.length) * saved.length) / DRAWS;
    return own.map((value, at) => value + share * (next[at] - value));
  });
}

export async function benchBands(): Promise<void> {
  const folder = process.env.REGIMELAB_REFERENCE_DIR;
  if (!folder) return skip("the US model's bands", 'It needs the US data in REGIMELAB_REFERENCE_DIR.');
  const { problem } = await planEstimation('paper/us-estimation', {
    data: join(folder, 'us-data', 'as-downloaded'),
  });
  const values = posteriorDraws(folder);
  const rows: (string | number)[][] = [];
  for (const name of (await availableFusedEngines()).filter((one) => one !== 'opencl')) {
    const engine = await openEngine({ engine: name, threads: 1 });
    const posterior = createPosterior(problem, engine, { threads: 1 });
    const bandsOf =
      (own: number[][], horizon: number): Trial =>
      () =>
        secondsOf(() =>
          responseBands(problem.model, { names: problem.modelNames, values: own }, { engine, horizon }),
        );
    const trials = new Map<string, Trial>([
      ['likelihood', async () => (await secondsOf(() => posterior.evaluate(values))) / DRAWS],
      ['start-up', bandsOf(values.slice(0, FEW_DRAWS), 0)],
      ['bands', bandsOf(values, 40)],
    ]);
    const times = await alternate(trials, ROUNDS);
    const [likelihood, startUp, bands] = [...trials.keys()].map((key) => times.get(key)!);
    rows.push([name, 1000 * likelihood, bands, startUp, bands / likelihood, (bands - startUp) / likelihood]);
    await posterior.close();
    await engine.close();
  }
  printTable(
    `Bands from ${DRAWS} draws, which should cost at most ${MOST_LIKELIHOODS} likelihoods`,
    ['engine', 'likelihood, ms', 'bands, s', 'of which start-up, s', 'in likelihoods', 'start-up aside'],
    rows,
  );
}

if (import.meta.url === pathToFileURL(resolve(process.argv[1])).href) await benchBands();

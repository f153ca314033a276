// What one evaluation of a posterior costs: against the filtering in it, and against an earlier release.
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { alternate, secondsOf, type Trial } from '../dist/analysis/benchmark/timing.js';
import { planEstimation } from '../dist/estimation/plan.js';
import { createPosterior, likelihoodTask, type Problem } from '../dist/estimation/posterior/posterior.js';
import { isRejection, solveDraws } from '../dist/estimation/posterior/solve-draws.js';
import type * as Library from '../dist/index.js';
import { coordinateFor } from '../dist/estimation/optimisers/coordinates.js';
import { marginalPrior } from '../dist/estimation/samplers/marginal-prior.js';
import { openEngine } from '../dist/kernels/selection/choose.js';
import { openStream, uniform } from '../dist/numerics/random.js';
import { printTable, ratio, skip, THREADS } from './setting.js';

/** The draws in a batch: a gradient's worth, a colony's, and a population's. */
const [GRADIENT, COLONY, POPULATION] = [8, 40, 400];
const SMALL_CASES = [
  ['two-means', POPULATION],
  ['two-means', GRADIENT],
  ['hamilton', COLONY],
  ['small-nk', COLONY],
] as const;
/** In prior standard deviations: about as far apart as the sources of a colony that has found its mode. */
const SCATTER = 0.1;
const WARM_UP_ROUNDS = 8;
const ROUNDS = 15;
/** A trial repeats its batch for so long that it does not pay for the garbage of the one before. */
const LEAST_SECONDS = 0.1;

/** Every value differs in every draw, so that no solution can be reused. */
function drawsAround({ parameters }: Problem, centre: readonly number[], count: number): number[][] {
  const stream = openStream(1, 0, 'benchmark');
  return Array.from({ length: count }, () =>
    parameters.map(coordinateFor).map(({ lower, upper, toPosition, toValue }, index) => {
      const at = toPosition(centre[index]);
      const [from, to] = [Math.max(lower, at - SCATTER), Math.min(upper, at + SCATTER)];
      return toValue(from + (to - from) * uniform(stream));
    }),
  );
}

function perDraw(draws: number, evaluate: () => Promise<unknown>): Trial {
  return async () => {
    let [seconds, batches] = [0, 0];
    for (; seconds < LEAST_SECONDS; batches++) seconds += await secondsOf(evaluate);
    return seconds / batches / draws;
  };
}

async function measure(trials: ReadonlyMap<string, Trial>): Promise<Map<string, number>> {
  await alternate(trials, WARM_UP_ROUNDS);
  return alternate(trials, ROUNDS);
}

/** With one system for all lanes, the engine has next to nothing to do but filter. */
function filteringTask(problem: Problem, draws: readonly number[][]): ReturnType<typeof likelihoodTask> {
  const [system] = solveDraws(problem, [{ values: draws[0], data: problem.data }]);
  if (isRejection(system)) throw new Error(system.reason);
  return { ...likelihoodTask(problem, [system]), samples: draws.length };
}

export function drawsFromPriors({ parameters }: Problem, count: number): number[][] {
  const stream = openStream(1, 0, 'benchmark');
  const priors = parameters.map(({ prior, lower, upper }) => marginalPrior(prior!, lower, upper));
  return Array.from({ length: count }, () =>
    priors.map((prior) => prior.toValue(prior.positionAt(uniform(stream)))),
  );
}

/** On `wasm`. Among draws from the priors, the solver's iteration often wanders before it settles or is given up. */
async function benchUs(referenceFolder: string): Promise<void> {
  const data = join(referenceFolder, 'us-data', 'as-downloaded');
  const { problem, comparisons } = await planEstimation('paper/us-estimation', { data });
  const near = drawsAround(problem, comparisons[0].values, COLONY);
  const task = filteringTask(problem, near);
  const cases = [
    ...[...new Set([1, THREADS])].map((threads) => ({ where: "near the paper's", draws: near, threads })),
    { where: 'from the priors', draws: drawsFromPriors(problem, 2 * COLONY), threads: THREADS },
  ];
  const trials = new Map<string, Trial>();
  const opened: { close(): Promise<void> }[] = [];
  for (const [at, { draws, threads }] of cases.entries()) {
    const engine = await openEngine({ engine: 'wasm', threads });
    const posterior = createPosterior(problem, engine, { threads });
    const rejected = (await posterior.evaluate(near)).find(({ rejection }) => rejection);
    if (rejected) throw new Error(`A rejection would be timed: ${rejected.rejection!.reason}`);
    trials.set(
      `posterior ${at}`,
      perDraw(draws.length, () => posterior.evaluate(draws)),
    );
    trials.set(
      `filtering ${at}`,
      perDraw(COLONY, () => engine.filter(task)),
    );
    opened.push(posterior, engine);
  }
  const seconds = await measure(trials);
  for (const one of opened) await one.close();
  const rows = cases.map(({ where, threads }, at) => {
    const [posterior, filtering] = [`posterior ${at}`, `filtering ${at}`].map((name) => seconds.get(name)!);
    return [where, String(threads), 1000 * posterior, 1000 * filtering, posterior / filtering];
  });
  const labels = ['draws', 'threads', 'posterior, ms', 'filtering alone, ms', 'ratio'];
  printTable("One evaluation of the US model's posterior", labels, rows);
}

/** On one thread of `wasm`. `release` is the library of an earlier one. */
async function smallCaseRow(config: string, count: number, release?: typeof Library): Promise<number[]> {
  const { problem } = await planEstimation(config);
  const draws = drawsAround(
    problem,
    problem.parameters.map(({ modelValue }) => modelValue!),
    count,
  );
  const engine = await openEngine({ engine: 'wasm', threads: 1 });
  const posterior = createPosterior(problem, engine, { threads: 1 });
  const other = await release?.openPosterior(config, { engine: 'wasm', threads: 1 });
  const trials = new Map([['posterior', perDraw(count, () => posterior.evaluate(draws))]]);
  if (other)
    trials.set(
      'release',
      perDraw(count, () => other.evaluate(draws)),
    );
  const seconds = await measure(trials);
  for (const one of [other, posterior, engine]) await one?.close();
  const microseconds = ['posterior', 'release'].map((name) => 1e6 * (seconds.get(name) ?? NaN));
  return [...microseconds, ratio(seconds, 'release', 'posterior')];
}

async function benchSmallModels(referenceFolder: string): Promise<void> {
  const folder = process.env.REGIMELAB_BENCH_RELEASE;
  if (!folder) skip('an earlier release', 'It needs a built one in REGIMELAB_BENCH_RELEASE.');
  const release = folder
    ? ((await import(pathToFileURL(resolve(folder, 'dist', 'index.js')).href)) as typeof Library)
    : undefined;
  const rows = [];
  for (const [name, count] of SMALL_CASES) {
    const config = join(referenceFolder, 'inputs', 'posterior', name, 'estimate.yaml');
    rows.push([name, String(count), ...(await smallCaseRow(config, count, release))]);
  }
  const labels = ['model', 'batch', 'posterior, µs', 'release, µs', 'times faster'];
  printTable('One evaluation of a small posterior', labels, rows);
}

export async function benchPosterior(): Promise<void> {
  const referenceFolder = process.env.REGIMELAB_REFERENCE_DIR;
  if (!referenceFolder) return skip('the posterior', 'It needs the US data in REGIMELAB_REFERENCE_DIR.');
  await benchSmallModels(referenceFolder);
  await benchUs(referenceFolder);
}

// What a DSGE model's likelihood and its gradient cost on one thread, and how often the lanes agree with the plain solver.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { yardstick, YARDSTICK_SIZE } from '../dist/analysis/benchmark/rivals.js';
import { alternate, secondsOf, type Trial } from '../dist/analysis/benchmark/timing.js';
import { planEstimation } from '../dist/estimation/plan.js';
import { Evaluator } from '../dist/estimation/posterior/evaluator.js';
import type { Outcome } from '../dist/estimation/posterior/filter-systems.js';
import type { Problem } from '../dist/estimation/posterior/posterior.js';
import { referenceDraws } from '../dist/estimation/posterior/references.js';
import * as library from '../dist/index.js';
import { openEngine } from '../dist/kernels/selection/choose.js';
import { inScratchFolder } from './command.js';
import { writeLargeEstimation } from './large-dsge.js';
import { drawsFromPriors } from './posterior.js';
import { availableFusedEngines, printTable, skip } from './setting.js';

type Draws = readonly (readonly number[])[];

const ROUNDS = 7;
const [TIMED_PRIOR_DRAWS, COMPARED_PRIOR_DRAWS, LARGE_DRAWS] = [800, 5000, 96];
/** Two log-likelihoods agree if they differ by less than this share. */
const AGREEMENT = 1e-6;

const processorEngines = async (): Promise<('wasm' | 'native')[]> =>
  (await availableFusedEngines()).filter((name) => name !== 'opencl');

const perDraw =
  (draws: Draws, evaluate: (draws: Draws) => Promise<unknown>): Trial =>
  async () =>
    (await secondsOf(() => evaluate(draws))) / draws.length;

async function usProblem(folder: string): Promise<Problem> {
  return (await planEstimation('paper/us-estimation', { data: join(folder, 'us-data', 'as-downloaded') }))
    .problem;
}

/** The evaluator takes every draw to the solver, where a posterior would turn away those that break an ordering. */
async function openEvaluator(
  problem: Problem,
  name: 'wasm' | 'native',
): Promise<{ evaluator: Evaluator; close(): Promise<void> }> {
  const engine = await openEngine({ engine: name, threads: 1 });
  return {
    evaluator: new Evaluator({ problem, engine }, referenceDraws(problem.parameters)),
    close: () => engine.close(),
  };
}

async function benchUs(folder: string): Promise<void> {
  const problem = await usProblem(folder);
  const { data } = problem;
  const file = readFileSync(join(folder, 'inputs', 'real-size', 'us', 'draws.json'), 'utf8');
  const sets = {
    posterior: (JSON.parse(file) as { draws: { values: number[] }[] }).draws.map(({ values }) => values),
    priors: drawsFromPriors(problem, TIMED_PRIOR_DRAWS),
  };
  const trials = new Map([['yardstick', yardstick('widest', 1)!]]);
  const [cases, opened] = [[] as string[][], [] as { close(): Promise<void> }[]];
  for (const engine of await processorEngines()) {
    const own = await openEvaluator(problem, engine);
    opened.push(own);
    for (const [where, draws] of Object.entries(sets)) {
      cases.push([engine, where]);
      for (const gradient of [false, true]) {
        const trial = perDraw(draws, (all) =>
          own.evaluator.at(
            all.map((values) => ({ values, data })),
            gradient,
          ),
        );
        await trial();
        trials.set([engine, where, gradient].join(), trial);
      }
    }
  }
  const seconds = await alternate(trials, ROUNDS);
  for (const one of opened) await one.close();
  const unit = (seconds.get('yardstick')! * data.length) / (YARDSTICK_SIZE.samples * YARDSTICK_SIZE.length);
  const rows = cases.map((key) => {
    const [alone, both] = [false, true].map((gradient) => seconds.get([...key, gradient].join())!);
    return [...key, 1e6 * alone, alone / unit, both / alone];
  });
  printTable(
    "The US model's likelihood",
    ['engine', 'draws', 'µs', '÷ yardstick', 'with the gradient, times as long'],
    rows,
  );
}

function compare(lanes: Outcome, plain: Outcome): string {
  if (typeof lanes !== 'number' && typeof plain !== 'number')
    return lanes.cause === plain.cause ? 'both reject it' : 'both reject it, for different causes';
  if (typeof lanes !== 'number') return 'only the lanes reject it';
  if (typeof plain !== 'number') return 'only the plain solver rejects it';
  return Math.abs(lanes - plain) <= AGREEMENT * Math.abs(plain)
    ? 'the likelihoods agree'
    : 'the likelihoods differ';
}

/** The plain solver needs about a minute for these draws. */
export async function benchAgreement(): Promise<void> {
  const folder = process.env.REGIMELAB_REFERENCE_DIR;
  if (!folder) return skip('the agreement', 'It needs the US data in REGIMELAB_REFERENCE_DIR.');
  const problem = await usProblem(folder);
  const draws = drawsFromPriors(problem, COMPARED_PRIOR_DRAWS).map((values) => ({
    values,
    data: problem.data,
  }));
  const { evaluator, close } = await openEvaluator(problem, (await processorEngines()).at(-1)!);
  const [lanes, plain] = [await evaluator.at(draws, false), await evaluator.plainly(draws)];
  await close();
  const counts = new Map<string, number>();
  for (const kind of lanes.map(({ outcome }, at) => compare(outcome, plain[at])))
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const rows = [...counts].map(([kind, count]) => [kind, String(count)]);
  printTable(
    "The lanes and the plain solver, on draws from the US model's priors",
    ['outcome', 'draws'],
    rows,
  );
}

/** `dynamics` is the number of regimes that differ in more than their shocks. */
async function largeRow(
  folder: string,
  dynamics: 2 | 4,
  release?: typeof library,
): Promise<(string | number)[]> {
  const { config, draws: all } = writeLargeEstimation(folder, dynamics, LARGE_DRAWS);
  const options = { engine: 'native', threads: 1 } as const;
  const posterior = await library.openPosterior(config, options);
  const compiling = await secondsOf(() => posterior.evaluate(all.slice(0, 1)));
  const compilingGradient = await secondsOf(() => posterior.evaluate(all.slice(0, 1), { gradient: true }));
  const found = await posterior.evaluate(all);
  const draws = all.filter((_, at) => !found[at].rejection);
  const other = await release?.openPosterior(config, options);
  const trials = new Map([
    ['likelihood', perDraw(draws, (own) => posterior.evaluate(own))],
    ['gradient', perDraw(draws, (own) => posterior.evaluate(own, { gradient: true }))],
  ]);
  if (other)
    trials.set(
      'release',
      perDraw(draws, (own) => other.evaluate(own)),
    );
  await alternate(trials, 2);
  const seconds = await alternate(trials, ROUNDS);
  for (const one of [posterior, other]) await one?.close();
  const [likelihood, gradient, earlier] = ['likelihood', 'gradient', 'release'].map(
    (name) => seconds.get(name) ?? NaN,
  );
  return [
    String(dynamics),
    compiling,
    compilingGradient,
    1e6 * likelihood,
    gradient / likelihood,
    earlier / likelihood,
  ];
}

async function benchLargeDsge(): Promise<void> {
  if (!(await processorEngines()).includes('native')) return;
  const checkout = process.env.REGIMELAB_BENCH_RELEASE;
  if (!checkout) skip('an earlier release', 'It needs a built one in REGIMELAB_BENCH_RELEASE.');
  const release = checkout
    ? ((await import(pathToFileURL(resolve(checkout, 'dist', 'index.js')).href)) as typeof library)
    : undefined;
  const rows = await inScratchFolder(async (folder) => {
    // An empty cache makes the first evaluation compile.
    const cache = process.env.REGIMELAB_CACHE_DIR;
    process.env.REGIMELAB_CACHE_DIR = folder;
    const found = [await largeRow(folder, 2, release), await largeRow(folder, 4, release)];
    if (cache === undefined) delete process.env.REGIMELAB_CACHE_DIR;
    else process.env.REGIMELAB_CACHE_DIR = cache;
    return found;
  });
  const labels = [
    'distinct dynamics',
    'compiling, s',
    'and the gradient, s',
    'likelihood, µs',
    'with the gradient, times as long',
    'times faster than the release',
  ];
  printTable('A DSGE model of 40 variables, 7 observables and 4 regimes, on native', labels, rows);
}

export async function benchLikelihood(): Promise<void> {
  const folder = process.env.REGIMELAB_REFERENCE_DIR;
  if (folder) await benchUs(folder);
  else skip("the US model's likelihood", 'It needs the US data in REGIMELAB_REFERENCE_DIR.');
  await benchLargeDsge();
}

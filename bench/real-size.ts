// Whole posteriors of 30 to 53 parameters with default settings: their time beside the yardstick's, and their errors.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PosteriorSummary } from '../dist/estimation/posterior-result.js';
import { parseOwnCsv } from '../dist/runtime/files/csv.js';
import { inScratchFolder, measureCommand } from './command.js';
import { printTable, skip, usualEngine, yardsticks } from './setting.js';
import { importanceSample, writeSwitchingVar } from './switching-var.js';

interface Expected {
  readonly logMarginalLikelihood?: number;
  readonly parameters?: Readonly<Record<string, { readonly mean: number; readonly sd: number }>>;
}

type Row = (string | number | undefined)[];

const LABELS = [
  'case',
  'converged',
  'seconds',
  '÷ yardstick',
  'MB',
  'log ML',
  'error',
  'worst mean, sd',
  'worst sd, %',
  'masses',
];
const SHOCKS = ['ea', 'eb', 'eg', 'eqs', 'em', 'epinf', 'ew'];

const reference = (...parts: string[]): string => join(process.env.REGIMELAB_REFERENCE_DIR ?? '', ...parts);
const expectedOf = (name: string): Expected =>
  JSON.parse(readFileSync(reference('inputs', 'real-size', name, 'expected.json'), 'utf8')) as Expected;

/** `expect` is given the folder of the results. */
async function measure(
  name: string,
  words: readonly string[],
  expect: (out: string) => Expected | Promise<Expected>,
): Promise<Row> {
  const [[, yardstick]] = yardsticks('widest');
  return inScratchFolder(async (out) => {
    const before = await yardstick();
    const { seconds, megabytes } = await measureCommand(['estimate', ...words, '--posterior', '--out', out], {
      cold: true,
    });
    const unit = (before + (await yardstick())) / 2;
    const { posterior } = JSON.parse(readFileSync(join(out, 'estimation.json'), 'utf8')) as {
      posterior: PosteriorSummary;
    };
    const { logMarginalLikelihood = NaN, parameters } = await expect(out);
    const worst = (
      gapOf: (own: PosteriorSummary['parameters'][number], exact: { mean: number; sd: number }) => number,
    ) =>
      parameters &&
      Math.max(...posterior.parameters.map((own) => Math.abs(gapOf(own, parameters[own.name]))));
    const { value, standardError } = posterior.logMarginalLikelihood;
    return [
      ...[name, posterior.converged ? 'yes' : 'no', seconds, seconds / unit, megabytes],
      `${value.toFixed(2)} (${standardError.toFixed(2)})`,
      value - logMarginalLikelihood,
      worst((own, exact) => (own.mean - exact.mean) / exact.sd),
      worst((own, exact) => 100 * (own.sd / exact.sd - 1)),
      posterior.modes
        .slice(0, 3)
        .map(({ mass }) => mass.value.toFixed(3))
        .join(' '),
    ];
  });
}

/** REGIMELAB_BENCH_SEEDS may ask for more seeds than the first. */
export async function benchUsPosterior(): Promise<void> {
  if (!process.env.REGIMELAB_REFERENCE_DIR)
    return skip('the US posterior', 'It needs REGIMELAB_REFERENCE_DIR.');
  const usual = await usualEngine();
  const runs = Array.from({ length: Number(process.env.REGIMELAB_BENCH_SEEDS ?? 1) }, (_, at) => [
    usual,
    String(at + 1),
  ]);
  const rows: Row[] = [];
  for (const [engine, seed] of usual === 'wasm' ? runs : [...runs, ['wasm', '1']]) {
    const words = [
      'paper/us-estimation',
      '--data',
      reference('us-data', 'as-downloaded'),
      '--engine',
      engine,
      '--seed',
      seed,
    ];
    rows.push(await measure(`${engine}, seed ${seed}`, words, () => expectedOf('us')));
  }
  printTable('The US posterior', LABELS, rows);
}

/** Writes the file on the authors' sample, and a model in which all seven shocks switch in size. Gives both configs. */
export function writeSmetsWouters(source: string, folder: string): { plain: string; switching: string } {
  const data = reference('inputs', 'real-size', 'smets-wouters', 'data.csv');
  const command = `estimation(datafile='${data}', first_obs=71, presample=4, lik_init=2);`;
  const [plain, switching] = ['sw.mod', 'switching.json'].map((name) => join(folder, name));
  writeFileSync(plain, readFileSync(source, 'utf8').replace(/^estimation\(.*$/m, command));
  const sizes = (value: number): object =>
    Object.fromEntries(SHOCKS.map((shock) => [`stderr ${shock}`, value]));
  const transition = [
    [0.95, 0.05],
    [0.05, 0.95],
  ];
  const model = {
    equations: 'sw.mod',
    chains: { risk: { transition, regimes: { calm: sizes(0.2), wild: sizes(0.5) } } },
  };
  writeFileSync(join(folder, 'model.json'), JSON.stringify(model));
  const leaving = { prior: 'beta', mean: 0.1, sd: 0.05 };
  const estimate = { 'risk(calm, wild)': leaving, 'risk(wild, calm)': leaving };
  writeFileSync(
    switching,
    JSON.stringify({ model: 'model.json', estimate, orderings: ['stderr em(wild) > stderr em(calm)'] }),
  );
  return { plain, switching };
}

/** The file is under the GPL, so the project holds no copy of it. */
export async function benchSmetsWouters(): Promise<void> {
  const source = process.env.REGIMELAB_SMETS_WOUTERS;
  if (!source || !process.env.REGIMELAB_REFERENCE_DIR) {
    const needs =
      "It needs REGIMELAB_REFERENCE_DIR, and the path of DSGE_mod's Smets_Wouters_2007.mod in REGIMELAB_SMETS_WOUTERS.";
    return skip("Smets and Wouters' posterior", needs);
  }
  const rows = await inScratchFolder(async (folder) => {
    const { plain, switching } = writeSmetsWouters(source, folder);
    return [
      await measure('36 parameters', [plain], () => expectedOf('smets-wouters')),
      await measure('45, with a chain', [switching], () => ({})),
    ];
  });
  printTable("Smets and Wouters' posterior", LABELS, rows);
}

export async function benchVarPosterior(): Promise<void> {
  if (!process.env.REGIMELAB_REFERENCE_DIR)
    return skip("a VAR's posterior", 'It needs REGIMELAB_REFERENCE_DIR.');
  const row = await inScratchFolder((folder) => {
    const config = writeSwitchingVar(folder);
    return measure('53 parameters', [config], async (out) => {
      const [, ...rows] = parseOwnCsv(readFileSync(join(out, 'draws.csv'), 'utf8'), out);
      const sampled = await importanceSample(
        config,
        rows.map((cells) => cells.slice(0, -1).map(Number)),
      );
      console.log(`The importance sampling is worth ${Math.round(sampled.effectiveSize)} draws.`);
      return sampled;
    });
  });
  printTable("A switching VAR's posterior, against importance sampling", LABELS, [row]);
}

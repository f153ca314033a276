// What an experiment's further scores cost in time and in transfers, and an outside filter in memory.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { alternate } from '../dist/analysis/benchmark/timing.js';
import { packagePath } from '../dist/runtime/package.js';
import { inScratchFolder, measureCommand } from './command.js';
import { availableFusedEngines, printTable, ratio } from './setting.js';

const ROUNDS = 3;
const [FEW, MANY] = [500, 2500];
const OUTSIDE_SAMPLES = 100_000;

const settings = (...texts: string[]): string[] => texts.flatMap((text) => ['--set', text]);
const scores = (vector: string, statistics: string = 'nis, delay'): string[] =>
  settings('score_from=3', `vectors={length: [${vector}]}`, 'by_period=true', `statistics=[${statistics}]`);

const EXPERIMENTS = [
  { config: 'examples/tracker', samples: 10_000, vector: 'x, y' },
  { config: 'paper/filters', samples: 500, vector: 'consumption, capital' },
];
const plain = (config: string, samples: number): string[] => [
  ...['run', config, '--samples', String(samples)],
  ...settings('figures=[]', 'statistics=[]'),
];

function kilobytesMoved(words: readonly string[]): Promise<number> {
  return inScratchFolder(async (folder) => {
    const variables = { PRETEND_REPORT: join(folder, 'counts.json') };
    await measureCommand([...words, '--engine', 'opencl'], {
      under: packagePath('test/support/gpu/pretend'),
      variables,
    });
    const counts = JSON.parse(readFileSync(variables.PRETEND_REPORT, 'utf8')) as Record<string, number>;
    return 1000 * (counts.megabytesUp + counts.megabytesDown);
  });
}

export async function benchScores(): Promise<void> {
  const engines = await availableFusedEngines();
  const rows = [];
  for (const { config, samples, vector } of EXPERIMENTS) {
    for (const engine of engines.filter((name) => name !== 'opencl')) {
      const variants = { none: [], further: scores(vector), nees: scores(vector, 'nis, delay, nees') };
      const trials = Object.entries(variants).map(([name, words]) => {
        const line = [...plain(config, samples), ...words, '--engine', engine];
        return [name, async () => (await measureCommand(line)).seconds] as const;
      });
      const seconds = await alternate(new Map(trials), ROUNDS);
      rows.push([
        `${config}, ${engine}`,
        seconds.get('none'),
        ratio(seconds, 'further', 'none'),
        ratio(seconds, 'nees', 'none'),
      ]);
    }
  }
  printTable(
    'score_from, a vector, by_period, nis and delay',
    ['run', 'seconds without', 'with ÷ without', 'and nees'],
    rows,
  );
  if (!engines.includes('opencl')) return;

  const [{ config, vector }] = EXPERIMENTS;
  const moved = [];
  for (const samples of [FEW, MANY])
    moved.push([
      String(samples),
      (await kilobytesMoved([...plain(config, samples), ...scores(vector, 'nis, delay, nees')])) / samples,
    ]);
  printTable(`${config} with every score, on PoCL posing as a GPU`, ['samples', 'kB moved a sample'], moved);
}

/** Our own estimates of two states are written out, and then scored as another program's. */
export function benchOutside(): Promise<void> {
  return inScratchFolder(async (folder) => {
    const [config, file] = [join(folder, 'outside.json'), join(folder, 'mine.csv')];
    const own = {
      samples: OUTSIDE_SAMPLES,
      lengths: [100],
      smoothers: [],
      variables: ['x', 'y'],
      figures: [],
    };
    writeFileSync(
      config,
      JSON.stringify({ model: 'examples/tracker', ...own, outside_filters: { mine: file } }),
    );
    const writing = await measureCommand(['sample', config, 'all', '--out', file]);
    const scoring = await measureCommand(['run', config]);
    printTable(
      `${OUTSIDE_SAMPLES} samples of 100 periods, in a file of ${Math.round(statSync(file).size / 1e6)} MB`,
      ['command', 'seconds', 'MB at most'],
      [
        ['sample CONFIG all', writing.seconds, writing.megabytes],
        ['run, with the outside filter', scoring.seconds, scoring.megabytes],
      ],
    );
  });
}

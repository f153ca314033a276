// Tracking at scale: a panel of many tracks, and one track that is updated for a long time.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { alternate, secondsOf, type Trial } from '../dist/analysis/benchmark/timing.js';
import { loadModel, simulate } from '../dist/index.js';
import { inScratchFolder, measureCommand } from './command.js';
import { printTable, usualEngine } from './setting.js';

const MODEL = 'examples/tracker';
const [TRACKS, PERIODS] = [10_000, 100];
const UPDATES = 1_000_000;
const ROUNDS = 3;

function panelCsv(): string {
  const model = loadModel(MODEL);
  const tracks = Array.from({ length: TRACKS }, (_, track) =>
    simulate(model, { sample: track + 1, length: PERIODS })
      .observations.map(
        (row, period) => `${track + 1},${period + 1},${row.map((value) => value.toFixed(3))}\n`,
      )
      .join(''),
  );
  return `track,period,${model.observables}\n${tracks.join('')}`;
}

/** What a program prints, in a process of its own that has the library as `regimelab`. */
async function outputOf(program: string): Promise<string> {
  const library = `import * as regimelab from '${new URL('../dist/index.js', import.meta.url).href}';`;
  const words = ['--expose-gc', '--input-type=module', '--eval', library + program];
  return (await promisify(execFile)(process.execPath, words)).stdout;
}

async function benchPanel(folder: string): Promise<void> {
  const file = join(folder, 'tracks.csv');
  writeFileSync(file, panelCsv());
  const engine = ['--engine', await usualEngine()];
  const size = ['--samples', String(TRACKS), '--length', String(PERIODS), '--rounds', '1'];
  const megabytes = new Map<string, number>();
  function command(name: string, words: string[]): [string, Trial] {
    const trial: Trial = async () => {
      const outcome = await measureCommand([...words, ...engine]);
      megabytes.set(name, Math.max(outcome.megabytes, megabytes.get(name) ?? 0));
      return outcome.seconds;
    };
    return [name, trial];
  }
  const reading = `await regimelab.loadData(${JSON.stringify(file)}, { group: 'track' });`;
  const seconds = await alternate(
    new Map([
      ['loadData', () => secondsOf(() => outputOf(reading))],
      command('bench', ['bench', '--model', MODEL, ...size]),
      command('filter', ['filter', MODEL, file, '--group', 'track']),
    ]),
    ROUNDS,
  );
  const base = seconds.get('loadData')! + seconds.get('bench')!;
  printTable(
    `A panel of ${TRACKS} tracks of ${PERIODS} periods, in whole processes`,
    ['command', 'seconds', '÷ (loadData + bench)', 'peak MB'],
    [...seconds].map(([name, own]) => [name, own, own / base, megabytes.get(name)]),
  );
}

async function benchUpdates(): Promise<void> {
  const output = await outputOf(`
    const filter = await regimelab.openFilter(regimelab.loadModel('${MODEL}'));
    const rows = [];
    for (let done = 0, next = ${UPDATES / 100}; next <= ${UPDATES}; next *= 10) {
      const [start, count] = [performance.now(), next - done];
      for (; done < next; done++) filter.update([100 * done + 25 * Math.sin(done), 25 * Math.cos(done)]);
      const microseconds = (1000 * (performance.now() - start)) / count;
      gc();
      const { heapUsed, external, rss } = process.memoryUsage();
      rows.push([String(done), microseconds, (heapUsed + external) / 2 ** 20, rss / 2 ** 20]);
    }
    console.log(JSON.stringify(rows));`);
  printTable(
    'One track, an observation at a time',
    ['updates', 'µs each', 'live MB', 'resident MB'],
    JSON.parse(output),
  );
}

export async function benchTracks(): Promise<void> {
  await inScratchFolder(benchPanel);
  await benchUpdates();
}

// What a batch of US likelihoods costs from Python, against the same batch from the library.
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { alternate, secondsOf, type Trial } from '../dist/analysis/benchmark/timing.js';
import { openPosterior } from '../dist/index.js';
import { printTable, ratio, skip, THREADS, usualEngine } from './setting.js';

const PYTHON = '/usr/bin/python3';
const DRAWS = 400;

/** It reads the options and the draws from its first line, and times one batch for each further line. */
const SCRIPT = `
import json, sys, time, pandas, regimelab
options, draws = json.loads(input())
with regimelab.Session() as lab:
    posterior = lab.open_posterior("paper/us-estimation", **options)
    frame = pandas.DataFrame(draws, columns=posterior.names)
    for _ in sys.stdin:
        start = time.perf_counter()
        posterior.evaluate(frame)
        print(time.perf_counter() - start, flush=True)
`;

export async function benchPython(): Promise<void> {
  const reference = process.env.REGIMELAB_REFERENCE_DIR;
  if (!reference || spawnSync(PYTHON, ['-c', 'import pandas']).status !== 0)
    return skip('Python', 'It needs pandas, and the US data in REGIMELAB_REFERENCE_DIR.');
  const data = join(reference, 'us-data', 'as-downloaded');
  const options = { data, engine: await usualEngine(), threads: THREADS };
  const posterior = await openPosterior('paper/us-estimation', options);
  const saved = JSON.parse(readFileSync(join(reference, 'inputs/real-size/us/draws.json'), 'utf8'));
  const draws = Array.from(
    { length: DRAWS },
    (_, at): number[] => saved.draws[at % saved.draws.length].values,
  );

  const env = { ...process.env, PYTHONPATH: fileURLToPath(new URL('../python', import.meta.url)) };
  const python = spawn(PYTHON, ['-B', '-c', SCRIPT], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(python.stdout)[Symbol.asyncIterator]();
  python.stdin.write(`${JSON.stringify([options, draws])}\n`);
  const fromPython: Trial = async () => {
    python.stdin.write('\n');
    return Number((await lines.next()).value);
  };
  const trials = new Map([
    ['library', () => secondsOf(() => posterior.evaluate(draws))],
    ['Python', fromPython],
  ]);
  await alternate(trials, 20);
  const seconds = await alternate(trials, 41);
  python.stdin.end();
  await posterior.close();
  const rows = [...seconds].map(([name, taken]) => [name, 1000 * taken, ratio(seconds, name, 'library')]);
  printTable(`${DRAWS} US likelihoods on ${options.engine}`, ['from', 'ms', 'ratio'], rows);
}

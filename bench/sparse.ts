// Sparse models of 400 variables, solved by regimelab and by Dynare under Octave.
import { execFile, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { alternate, median, secondsOf, type Trial } from '../dist/analysis/benchmark/timing.js';
import { loadModel } from '../dist/index.js';
import { packagePath } from '../dist/runtime/package.js';
import { inScratchFolder } from './command.js';
import { printTable, ratio, skip } from './setting.js';
import { linearEconomies, tradingEconomies } from './sparse-model.js';

const MODELS = { nonlinear: tradingEconomies(20), linear: linearEconomies(100) };
const ROUNDS = 3;

/** Dynare is asked for no more than `regimelab solve` prints. */
const COMMANDS = 'steady;\nstoch_simul(order=1, irf=0, ar=0, nocorr, nodecomposition, nofunctions);\n';

/** After a whole run, the steady state from initval and the solution with its variances, several times and unprinted. */
const WARM_SCRIPT = `
  dynare economies nolog nograph
  options_.noprint = true;
  for turn = 1:${ROUNDS}
    oo_.steady_state = guesses;
    tic; steady; [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {});
    printf('seconds %g\\n', toc);
  end`;

function rowsFor(kind: string, text: string): Promise<(string | number | undefined)[][]> {
  return inScratchFolder(async (cwd) => {
    const path = join(cwd, 'economies.mod');
    const run = (program: string, ...words: string[]): Promise<{ stdout: string }> =>
      promisify(execFile)(program, words, { cwd });
    const octave = (script: string): Promise<{ stdout: string }> =>
      run('octave', '--no-gui', '--quiet', '--eval', script);

    writeFileSync(path, text + COMMANDS);
    const whole = await alternate(
      new Map<string, Trial>([
        [
          'regimelab',
          () => secondsOf(() => run(process.execPath, packagePath('dist/cli/bin.js'), 'solve', path)),
        ],
        ['Dynare', () => secondsOf(() => octave('dynare economies nolog nograph'))],
      ]),
      ROUNDS,
    );

    const model = await loadModel(path);
    // Reading the radius computes it, as Dynare does its roots.
    const solve: Trial = () => secondsOf(async () => model.solve().spectralRadius);
    await solve();
    const alone = await alternate(new Map([['regimelab', solve]]), ROUNDS);
    writeFileSync(path, `${text}guesses = oo_.steady_state;\n${COMMANDS}`);
    const { stdout } = await octave(WARM_SCRIPT);
    alone.set('Dynare', median([...stdout.matchAll(/^seconds (.+)$/gm)].map(([, text]) => Number(text))));

    return Object.entries({ 'the whole command': whole, 'the solve alone, warm': alone }).map(
      ([name, seconds]) => [
        kind,
        name,
        seconds.get('regimelab'),
        seconds.get('Dynare'),
        ratio(seconds, 'regimelab', 'Dynare'),
      ],
    );
  });
}

export async function benchSparse(): Promise<void> {
  if (spawnSync('sh', ['-c', 'command -v octave && command -v dynare-preprocessor']).status !== 0)
    return skip('the sparse model', "It needs Octave and Debian's dynare.");
  const rows = [];
  for (const [kind, text] of Object.entries(MODELS)) rows.push(...(await rowsFor(kind, text)));
  printTable('Sparse models of 400 variables', ['model', 'what', 'regimelab, s', 'Dynare, s', 'ratio'], rows);
}

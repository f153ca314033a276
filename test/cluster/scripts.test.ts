import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { formatIndices, shellWord } from '../../src/cluster/quoting.js';
import { submissionScript } from '../../src/cluster/submit.js';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';
import { describeWith, program } from '../support/requirements.js';
import { MODEL, study } from './study.js';

const bash = program('bash');
const path = process.env.PATH;

// No test here may reach a real Slurm.
beforeEach(() => vi.stubEnv('PATH', scratchFolder()));
afterEach(() => vi.unstubAllEnvs());

/** Runs the printed script with an sbatch that only takes notes, and returns those. */
function launch(script) {
  const tools = scratchFolder({ sbatch: '#!/bin/sh\nprintf "%s\\n" "$@" >> "$0.notes"\necho "41;site"\n' });
  chmodSync(join(tools, 'sbatch'), 0o755);
  execFileSync('bash', [], { input: script, env: { PATH: `${tools}:${path}` } });
  return readFileSync(join(tools, 'sbatch.notes'), 'utf8').trimEnd().split('\n');
}

const PRINT_WORDS = ['printf', '%s\\0'];
const wordsOf = (script, env = {}) =>
  execFileSync('bash', [script], { env: { PATH: path, ...env }, encoding: 'utf8' })
    .split('\0')
    .slice(0, -1);

describeWith(bash, 'the scripts, run by a shell', () => {
  it('pass any word on as it is', () => {
    const words = fc.sample(fc.string({ unit: fc.constantFrom(...` '"\\$\`%#*~!{},;\n=aé`) }), {
      seed: 1,
      numRuns: 300,
    });
    const script = join(scratchFolder(), 'words.sh');
    writeFileSync(script, [...PRINT_WORDS, ...words].map(shellWord).join(' '));
    expect(wordsOf(script)).toEqual(words);
  });

  it('run each shard into its own folder, and merge them after the array', async () => {
    const { config, out } = study();
    const set = ['title="$(touch x) \'y\'"'];
    const notes = launch(
      await submissionScript(config, { shards: 2, out, seed: -3, set, command: PRINT_WORDS }),
    );
    const [shards, merge] = ['shards.sh', 'merge.sh'].map((name) => join(out, 'slurm', name));
    expect(notes).toEqual(['--parsable', shards, '--dependency=afterok:41', merge]);

    const folders = [1, 2].map((index) => join(out, `shards/shard-${index}-of-2`));
    expect(wordsOf(shards, { SLURM_ARRAY_TASK_ID: '2' })).toEqual([
      ...['run', config, '--seed=-3', `--set=${set[0]}`, '--samples', '10'],
      ...['--fingerprint', expect.stringMatching(/^[0-9a-f]{16}$/), '--shard', '2/2'],
      ...['--engine', 'auto', '--threads', '1', '--out', folders[1], '--overwrite'],
    ]);
    expect(wordsOf(merge)).toEqual(['merge', ...folders, '--out', out]);
  });

  it.each([
    [undefined, { SLURM_CPUS_PER_TASK: '6', SLURM_CPUS_ON_NODE: '8' }, '--engine auto --threads 6'],
    [undefined, { SLURM_CPUS_ON_NODE: '8', SLURM_JOB_GPUS: '0' }, '--engine auto --threads 8'],
    ['opencl', {}, '--engine opencl --threads 1'],
  ])('with engine %s and the grant %j use %s', async (engine, grant, words) => {
    const { config, out } = study();
    launch(await submissionScript(config, { shards: 1, out, engine, command: PRINT_WORDS }));
    expect(wordsOf(join(out, 'slurm/shards.sh'), grant).join(' ')).toContain(words);
  });

  it('keep auto from a GPU that Slurm has not given the task', async () => {
    const { config, out } = study();
    const command = ['bash', '-c', 'printf "%s\\0" "$REGIMELAB_AUTO_ENGINES"'];
    launch(await submissionScript(config, { shards: 1, out, command }));
    expect(wordsOf(join(out, 'slurm/shards.sh'))).toEqual(['wasm,native']);
    expect(wordsOf(join(out, 'slurm/shards.sh'), { SLURM_JOB_GPUS: '0' })).toEqual(['']);
  });

  it('pass the precision on, and refuse another later', async () => {
    const { config, out } = study();
    launch(await submissionScript(config, { shards: 1, out, precision: 'float32', command: PRINT_WORDS }));
    expect(wordsOf(join(out, 'slurm/shards.sh'))).toContain('--precision=float32');
    await expect(submissionScript(config, { out })).rejects.toThrow(
      'a run with float32 arithmetic, not float64',
    );
  });

  it('record the run, so that an edited model is refused later', async () => {
    const { config, model, out } = study();
    launch(await submissionScript(config, { shards: 2, out }));
    const again = (...words) => regimelab('submit', config, '--out', out, '--dry-run', ...words);
    expect((await again()).stdout).toContain('#SBATCH --array=1-2\n');
    expect((await again('--shards', 3)).stderr).toContain('a run with 2 shards, not 3');
    expect((await again('--samples', 20)).stderr).toContain('a run with 10 samples, not 20');
    writeFileSync(model, MODEL.replace('rho: 0.9', 'rho: 0.5'));
    expect(await again()).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('another config, model'),
    });
    expect((await again('--overwrite')).code).toBe(0);
  });
});

describe('regimelab submit', () => {
  it('prints the requests, gives the merge no GPU, and writes nothing', async () => {
    const { config, out } = study();
    const { stdout } = await regimelab(
      ...[
        'submit',
        config,
        '--shards',
        3,
        '--out',
        out,
        '--dry-run',
        '--partition',
        'gpu',
        '--time',
        '1:30:00',
      ],
      ...['--memory', '2G', '--cores', 4, '--gpus', 'a100:1', '--merge-partition', 'short'],
      ...['--sbatch=--qos=long', '--sbatch=--constraint=a&b'],
    );
    const [shards, merge] = stdout.split('merge.sh').map((part) => part.match(/(?<=^#SBATCH ).*/gm));
    const both = ['--time=1:30:00', '--mem=2G', '--qos=long'];
    const own = [
      '--array=1-3',
      '--partition=gpu',
      '--cpus-per-task=4',
      '--gres=gpu:a100:1',
      '--constraint="a&b"',
    ];
    expect(shards).toEqual(expect.arrayContaining([...both, ...own]));
    expect(merge).toEqual(expect.arrayContaining([...both, '--partition=short']));
    expect(merge.filter((option) => own.includes(option))).toEqual([]);
    expect(existsSync(out)).toBe(false);
  });

  it.each([
    [[], '--shards N'],
    [['--shards', 11], '10 samples cannot be split into 11 shards'],
    [['--shards', 2, '--time', '2h'], '--time takes minutes'],
    [['--shards', 2, '--memory', '1.5G'], '--memory takes a whole number'],
    [['--shards', 2, '--gpus', 'many'], '--gpus takes a count'],
    [['--shards', 2, '--sbatch=-q long'], '--sbatch takes one long option'],
    [['--shards', 2, '--sbatch=--array=1-9'], 'cannot pass on --array'],
    [['--shards', 2, '--partition', 'a\nreboot'], 'cannot take a line break'],
    [['--shards', 2, '--set', 'filters=[kalman]'], 'is not a filter'],
    [['--shards', 2], 'is not on the PATH'],
    [['--status'], 'nothing has been submitted'],
  ])('refuses %j', async (words, message) => {
    const { config, out } = study();
    const outcome = await regimelab('submit', config, '--out', out, ...words);
    expect(outcome).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(existsSync(out)).toBe(false);
  });

  it('refuses at once a folder that the merge would refuse hours later', async () => {
    const out = scratchFolder();
    cpSync(projectPath('test/fixtures/version-1/baseline'), out, { recursive: true });
    const { stderr } = await regimelab('submit', study().config, '--shards', 2, '--out', out);
    expect(stderr).toContain('holds other results');
  });
});

it('writes indices as ranges', () => {
  expect(formatIndices([1, 2, 3, 5, 7, 8, 10])).toBe('1-3,5,7-8,10');
});

// Whole commands, from starting Node to the last report on disk.
import { alternate, type Trial } from '../dist/analysis/benchmark/timing.js';
import { measureCommand, type CommandOptions } from './command.js';
import { availableFusedEngines, printTable, ratio, yardsticks } from './setting.js';

const ROUNDS = 3;
const PAPER = ['filters', 'information', 'policy', 'misspecification', 'as-stated'].map(
  (name) => `paper/${name}`,
);

/** Trials of commands, which note their highest peak of memory. */
class Commands {
  readonly megabytes = new Map<string, number>();

  trial(name: string, words: string[], options?: CommandOptions): [string, Trial] {
    const run: Trial = async () => {
      const { seconds, megabytes } = await measureCommand(words, options);
      this.megabytes.set(name, Math.max(megabytes, this.megabytes.get(name) ?? 0));
      return seconds;
    };
    return [name, run];
  }
}

export async function benchExperiments(): Promise<void> {
  const commands = new Commands();
  const filters = ['run', 'paper/filters'];
  const float32 = ['--precision', 'float32'];
  const withoutOpencl = { variables: { REGIMELAB_AUTO_ENGINES: 'wasm,native' } };
  const trials = [
    commands.trial('paper/filters, auto', filters, withoutOpencl),
    commands.trial('paper/filters, auto, float32', [...filters, ...float32], withoutOpencl),
    commands.trial('paper/filters, auto, first ever', filters, { ...withoutOpencl, cold: true }),
    commands.trial('all five configs, auto', ['run', ...PAPER], withoutOpencl),
    commands.trial('paper/filters, wasm', [...filters, '--engine', 'wasm']),
    commands.trial('paper/filters, wasm, float32', [...filters, '--engine', 'wasm', ...float32]),
  ];
  if ((await availableFusedEngines()).includes('opencl')) {
    const words = [...filters, '--engine', 'opencl'];
    trials.push(
      commands.trial('paper/filters, opencl', words),
      commands.trial('paper/filters, opencl, first ever', words, { cold: true }),
    );
  }

  // Only the first round can find a cache empty, and a median leaves it out.
  const seconds = await alternate(new Map([...yardsticks(), ...trials]), ROUNDS);
  const bases = ['yardstick 128', 'yardstick widest'];
  const rows = [...seconds].map(([name, own]) => [
    name,
    own,
    ...bases.map((base) => ratio(seconds, name, base)),
    commands.megabytes.get(name),
  ]);
  const labels = ['command', 'seconds', ...bases.map((base) => `÷ ${base}`), 'peak MB'];
  printTable("The paper's experiments, with OpenCL kept from auto", labels, rows);
}

export async function benchScaling(): Promise<void> {
  const sizes = {
    'as it is': [],
    '5,000 samples': ['--samples', '5000'],
    '10,000 periods': ['--set', 'lengths=[10000]'],
  };
  const largest = { '100,000 samples of imm(1)': ['--samples', '100000', '--set', 'filters=[imm(1)]'] };
  const engines = await availableFusedEngines();
  for (const engine of engines) {
    const isQuickest = engine === (engines.includes('native') ? 'native' : engines.at(-1));
    const commands = new Commands();
    const trials = Object.entries({ ...sizes, ...(isQuickest && largest) }).map(([name, words]) =>
      commands.trial(name, ['run', 'paper/filters', '--engine', engine, ...words]),
    );
    // The large runs take minutes, so each is run once.
    const [usual, ...large] = trials;
    const seconds = new Map([
      ...(await alternate(new Map([usual]), ROUNDS)),
      ...(await alternate(new Map(large), 1)),
    ]);
    const rows = [...seconds].map(([name, own]) => [
      name,
      own,
      ratio(seconds, name, usual[0]),
      commands.megabytes.get(name),
    ]);
    printTable(`paper/filters at other sizes, on ${engine}`, ['size', 'seconds', '÷ usual', 'peak MB'], rows);
  }
}

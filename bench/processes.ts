// Whole commands, from starting Node to the last report on disk.
import { alternate, type Trial } from '../dist/analysis/benchmark/timing.js';
import { measureCommand } from './command.js';
import { availableFusedEngines, printTable, ratio, YARDSTICK_OF, yardsticks } from './setting.js';

const ROUNDS = 3;
const PAPER = ['filters', 'information', 'policy', 'misspecification', 'as-stated'].map(
  (name) => `paper/${name}`,
);

/** Trials of commands, which note their highest peak of memory. */
class Commands {
  readonly megabytes = new Map<string, number>();

  trial(name: string, words: string[], options?: { cold: boolean }): [string, Trial] {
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
  const trials = yardsticks();
  const yardstickOf = new Map<string, string>();
  for (const engine of await availableFusedEngines()) {
    const filters = ['run', 'paper/filters', '--engine', engine];
    const own = [
      commands.trial(`paper/filters, ${engine}`, filters),
      engine === 'opencl'
        ? commands.trial('paper/filters, opencl, first ever', filters, { cold: true })
        : commands.trial(`all five configs, ${engine}`, ['run', ...PAPER, '--engine', engine]),
    ];
    for (const [name] of own) yardstickOf.set(name, YARDSTICK_OF[engine]);
    trials.push(...own);
  }

  const seconds = await alternate(new Map(trials), ROUNDS);
  const rows = [...seconds].map(([name, own]) => [
    name,
    own,
    ratio(seconds, name, yardstickOf.get(name) ?? name),
    commands.megabytes.get(name),
  ]);
  printTable("The paper's experiments", ['command', 'seconds', '÷ its yardstick', 'peak MB'], rows);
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
    const isQuickest = engine === engines.at(-1);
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

// Whole commands, from starting Node to the last report on disk.
import { alternate, type Trial } from '../dist/analysis/benchmark/timing.js';
import { measureCommand, type CommandOptions } from './command.js';
import {
  availableFusedEngines,
  printTable,
  ratio,
  skip,
  usualEngine,
  YARDSTICK,
  yardsticks,
} from './setting.js';

const ROUNDS = 3;
const FILTERS = ['run', 'paper/filters'];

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
  const float32 = ['--precision', 'float32'];
  const withoutOpencl = { variables: { REGIMELAB_AUTO_ENGINES: 'wasm,native' } };
  const onWasm = [...FILTERS, '--engine', 'wasm'];
  const trials = [
    commands.trial('auto', FILTERS, withoutOpencl),
    commands.trial('auto, float32', [...FILTERS, ...float32], withoutOpencl),
    commands.trial('auto, nothing cached', FILTERS, { ...withoutOpencl, cold: true }),
    commands.trial('wasm', onWasm),
  ];
  const checkout = process.env.REGIMELAB_BENCH_RELEASE;
  if (checkout) trials.push(commands.trial('wasm, the earlier release', onWasm, { checkout }));
  else skip('an earlier release', 'It needs a built one in REGIMELAB_BENCH_RELEASE.');
  if ((await availableFusedEngines()).includes('opencl'))
    trials.push(commands.trial('opencl', [...FILTERS, '--engine', 'opencl']));

  // This fails unless float32 keeps the RMSEs within 0.2% of the baseline.
  await measureCommand(['check', 'paper/filters', ...float32], withoutOpencl);
  // Only the first round can find a cache empty, and a median leaves it out.
  const seconds = await alternate(new Map([...yardsticks('widest'), ...trials]), ROUNDS);
  const rows = [...seconds].map(([name, own]) => [
    name,
    own,
    ratio(seconds, name, YARDSTICK),
    commands.megabytes.get(name),
  ]);
  const labels = ['engine', 'seconds', '÷ yardstick', 'peak MB'];
  printTable('run paper/filters, with OpenCL kept from auto', labels, rows);
}

export async function benchScaling(): Promise<void> {
  const engine = await usualEngine();
  const commands = new Commands();
  const sizes = {
    'as it is': [],
    '5,000 samples': ['--samples', '5000'],
    '10,000 periods': ['--set', 'lengths=[10000]'],
  };
  const [usual, ...large] = Object.entries(sizes).map(([name, words]) =>
    commands.trial(name, [...FILTERS, '--engine', engine, ...words]),
  );
  // The large runs take a minute, so each is run once.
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

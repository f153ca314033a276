// This folder is behind `regimelab bench`. It times each engine on one workload, in turns with the other programs
// that are installed.
import type { Engine, EngineInfo, Smoother } from '../../kernels/engine.js';
import { countHistories, filterName, parseFilter, type Filter } from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import { statsmodels, yardstick, YARDSTICK_SIZE } from './rivals.js';
import { alternate, secondOfTwo, type Trial } from './timing.js';
import { warmUp, type Workload } from './workload.js';

export interface BenchJob {
  readonly model: Model;
  readonly workload: Workload;
  readonly rounds: number;
}

export interface Measurement extends Omit<EngineInfo, 'name'> {
  readonly engine: EngineInfo['name'];
  readonly filter: string;
  readonly smoother: Smoother | 'none';
  readonly samples: number;
  readonly length: number;
  /** The median, with moving the data to and from the engine. */
  readonly seconds: number;
  /** How much longer the first run took: compiling, and starting threads. */
  readonly compileSeconds: number;
  /** The mean over the samples. */
  readonly logLikelihood: number;
  /** The seconds of other programs, for the likelihood alone. */
  readonly rivals: Readonly<Record<string, number>>;
}

export interface SpeedRow {
  readonly filter: string;
  readonly histories: number;
  readonly seconds: number;
  readonly smoothingSeconds?: number;
}

const SPEED_TABLE_FILTERS = [
  'gpb(1)',
  'gpb(2)',
  'gpb(3)',
  'gpb(4)',
  'gpb(5)',
  'imm(1)',
  'imm(2)',
  'imm(3)',
  'imm(4)',
];
const SPEED_TABLE_SMOOTHED = ['imm(1)', 'gpb(2)'];

export async function measureFilter(
  engine: Engine,
  { workload, rounds }: BenchJob,
  {
    filter,
    smoother,
    rivals = new Map(),
  }: { filter: Filter; smoother?: Smoother; rivals?: ReadonlyMap<string, Trial> },
): Promise<Measurement> {
  const { trial, firstSeconds, logLikelihood } = await warmUp(engine, workload, filter, smoother);
  const medians = await alternate(
    new Map([['ours', rivals.size > 0 ? secondOfTwo(trial) : trial], ...rivals]),
    rounds,
  );
  const { ours: seconds, ...others } = Object.fromEntries(medians);
  const { name, ...info } = engine.info;
  return {
    engine: name,
    ...info,
    filter: filterName(filter),
    smoother: smoother ?? 'none',
    samples: workload.samples,
    length: workload.length,
    seconds,
    compileSeconds: Math.max(0, firstSeconds - seconds),
    logLikelihood,
    rivals: others,
  };
}

/** The programs that are here and can do this job. The yardstick knows only one model. */
export function findRivals(
  job: BenchJob,
  filter: Filter,
  threads: number,
  isYardstickModel: boolean,
): Map<string, Trial> {
  const { model, workload } = job;
  const histories = countHistories(filter, workload.systems[0].regimes.length);
  const sameSize = workload.samples === YARDSTICK_SIZE.samples && workload.length === YARDSTICK_SIZE.length;
  const widths =
    isYardstickModel && sameSize && filterName(filter) === 'imm(1)' ? (['128', 'widest'] as const) : [];
  const candidates = [
    ...widths.map((width) => [`yardstick ${width}`, yardstick(width, threads)] as const),
    ['statsmodels', statsmodels(model, workload, histories, threads)] as const,
  ];
  return new Map(candidates.flatMap(([name, trial]) => (trial ? [[name, trial]] : [])));
}

/** The paper's table of computing times. */
export async function measureSpeedTable(
  engine: Engine,
  { workload, rounds }: BenchJob,
  smoother: Smoother,
): Promise<SpeedRow[]> {
  const trials = new Map<string, Trial>();
  for (const name of SPEED_TABLE_FILTERS) {
    trials.set(name, (await warmUp(engine, workload, parseFilter(name))).trial);
    if (!SPEED_TABLE_SMOOTHED.includes(name)) continue;
    trials.set(`${name} smoothed`, (await warmUp(engine, workload, parseFilter(name), smoother)).trial);
  }
  const seconds = await alternate(trials, rounds);
  return SPEED_TABLE_FILTERS.map((filter) => ({
    filter,
    histories: countHistories(parseFilter(filter), workload.systems[0].regimes.length),
    seconds: seconds.get(filter) ?? NaN,
    smoothingSeconds: seconds.get(`${filter} smoothed`),
  }));
}

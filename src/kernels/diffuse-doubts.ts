// Where a diffuse start leaves a result in doubt.
import { indices, maximum, sum } from '../numerics/linear-algebra.js';
import type { Engine, EngineInfo, FilterOutput, FilterTask } from './engine.js';
import { familyOf, filterName } from './filters/filters.js';

/** What the kernel tells of each period. `fused/diffuse-layouts.ts` says what each means. */
export const DIFFUSE_STEP = ['revealed', 'uneven', 'cancellation', 'tangled', 'lopsided'] as const;

/** Beyond this in the last period, fewer than three digits of a smoothed variance may be left. */
const MOST_CANCELLATION = { float64: 1e13, float32: 1e4 };

/** Beyond this in any period, rounding shows in the weights with which histories merge. */
const MOST_MERGED_CANCELLATION = { float64: 1e23, float32: 1e9 };

export const UNEVEN_REGIMES =
  'The regimes differ in which diffuse states the first observations tell of. Their probabilities and the ' +
  'likelihood then depend on the units of the data, and have no single right value. Give those states a ' +
  'mean and a covariance under "initial".';

export const ONLY_WIDE =
  'The tensor engine starts diffuse states with a variance of 1e6, in float32. Its first smoothed estimates and ' +
  'their variances are then unreliable, and so is the likelihood if the first observations barely tell those ' +
  'states apart. Use --engine wasm, whose diffuse start is exact.';

type Filtered = Pick<FilterTask, 'systems' | 'length' | 'filter' | 'estimates'>;

/** Whether a task can ask for `diffuseness`. The tensor engine's start is wide, but never infinite. */
export const tellsDiffuseness = ({ name }: EngineInfo, { systems }: Pick<FilterTask, 'systems'>): boolean =>
  name !== 'tensor' && systems[0].initial.diffuse !== undefined;

function seriesOf(steps: Float64Array, length: number, sample: number): number[][] {
  return DIFFUSE_STEP.map((_, at) =>
    indices(length).map((period) => steps[(sample * length + period) * DIFFUSE_STEP.length + at]),
  );
}

/** Whether the regimes differ in what they reveal. Merging such histories can make the data reveal a state twice. */
export function areUneven(steps: Float64Array, { systems, length }: Filtered, sample: number = 0): boolean {
  const [revealed, uneven] = seriesOf(steps, length, sample);
  return maximum(uneven) > 0 || sum(revealed) > (systems[0].initial.diffuse?.length ?? 0);
}

function roughSmoothing(
  steps: Float64Array,
  { length, filter, estimates }: Filtered,
  sample: number,
): string[] {
  const lopsided = seriesOf(steps, length, sample)[DIFFUSE_STEP.indexOf('lopsided')];
  if (!lopsided.slice(0, -1).includes(1) || !estimates.some((name) => name.startsWith('smoothed'))) return [];
  return [
    `The regimes move the diffuse states differently while ${filterName(filter)} merges their histories, so its ` +
      'smoothed states and variances in the first periods are rough. Use particle(N), or list under "diffuse" only ' +
      'the states that have no stationary distribution.',
  ];
}

function lostDigits(
  steps: Float64Array,
  task: Filtered,
  sample: number,
  { precision }: EngineInfo,
): string[] {
  const { systems, length, filter } = task;
  const [, , cancellation, tangled] = seriesOf(steps, length, sample);
  if (tangled[length - 1] > 0 || !(cancellation[length - 1] < MOST_CANCELLATION[precision])) {
    return [
      `The data do not tell the diffuse states apart, or too barely for ${precision}, so their estimates, their ` +
        'variances and the likelihood may be wrong. Centre regressors that are far from zero, drop a state that ' +
        `repeats others, or use more periods${precision === 'float32' ? ' or float64' : ''}.`,
    ];
  }
  const { resamples, knowsRegimes } = familyOf(filter);
  const merges = systems[0].regimes.length > 1 && !resamples && !knowsRegimes;
  if (!merges || maximum(cancellation) < MOST_MERGED_CANCELLATION[precision]) return [];
  return [
    `The first observations tell the diffuse states apart too barely for ${filterName(filter)} to weigh its ` +
      `histories in ${precision}, so the likelihood and the first periods' probabilities are rough. Use ` +
      'particle(N), or fewer harmonics, or give those states a covariance under "initial".',
  ];
}

/** The warnings for a task that asked for `diffuseness` wherever it could. */
export function diffuseDoubts(output: FilterOutput, task: Filtered, info: EngineInfo): string[] {
  const { diffuseSteps: steps, logLikelihoods } = output;
  if (!steps) return task.systems[0].initial.diffuse ? [ONLY_WIDE] : [];
  const doubts = indices(logLikelihoods.length)
    .filter((sample) => !Number.isNaN(logLikelihoods[sample]))
    .flatMap((sample) => [
      ...(areUneven(steps, task, sample) ? [UNEVEN_REGIMES] : roughSmoothing(steps, task, sample)),
      ...lostDigits(steps, task, sample, info),
    ]);
  return [...new Set(doubts)];
}

/** The same for a task that wants only likelihoods, which is run for the purpose. */
export async function findDiffuseDoubts(task: FilterTask, engine: Engine): Promise<string[]> {
  if (!task.systems[0].initial.diffuse) return [];
  const diffuseness = tellsDiffuseness(engine.info, task);
  const output = await engine.filter({ ...task, estimates: ['predicted'], variances: true, diffuseness });
  return diffuseDoubts(output, task, engine.info);
}

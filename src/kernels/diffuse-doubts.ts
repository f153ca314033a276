// Where a diffuse start leaves a result in doubt.
import { indices, maximum, sum } from '../numerics/linear-algebra.js';
import type { EngineInfo, FilterOutput, FilterTask } from './engine.js';
import { familyOf, filterName } from './filters/filters.js';
import type { Precision } from './precision.js';

/** What the kernel tells of each period. `fused/diffuse-layouts.ts` says what each means. */
export const DIFFUSE_STEP = ['revealed', 'uneven', 'cancellation', 'tangled'] as const;

/** Beyond this, fewer than three digits of a smoothed variance may be left. */
const MOST_CANCELLATION = { float64: 1e13, float32: 1e4 };
/** Beyond this in any period, rounding shows in the weights with which histories merge. */
const MOST_MERGED_CANCELLATION = { float64: 1e23, float32: 1e9 };

/** Whether a task can ask for `diffuseness`. The tensor engine's start is wide, but never infinite. */
export const tellsDiffuseness = ({ name }: EngineInfo, { systems }: Pick<FilterTask, 'systems'>): boolean =>
  name !== 'tensor' && systems[0].initial.diffuse !== undefined;

/** The warnings for one sample of a task that asked for `diffuseness`. */
export function diffuseDoubts(
  { diffuseSteps }: FilterOutput,
  { systems, length, filter }: Pick<FilterTask, 'systems' | 'length' | 'filter'>,
  precision: Precision,
  sample: number = 0,
): string[] {
  if (!diffuseSteps) return [];
  const [revealed, uneven, cancellation, tangled] = DIFFUSE_STEP.map((_, at) =>
    indices(length).map((period) => diffuseSteps[(sample * length + period) * DIFFUSE_STEP.length + at]),
  );
  const { resamples, knowsRegimes } = familyOf(filter);
  const merges = systems[0].regimes.length > 1 && !resamples && !knowsRegimes;
  const doubts: string[] = [];
  // Merging histories that leave different directions unknown makes the data reveal some states twice.
  if (maximum(uneven) > 0 || sum(revealed) > (systems[0].initial.diffuse?.length ?? 0)) {
    doubts.push(
      'The regimes differ in which diffuse states the first observations tell of. Their probabilities and the ' +
        'likelihood then depend on the units of the data, and have no single right value. Give those states a ' +
        'mean and a covariance under "initial".',
    );
  }
  if (tangled[length - 1] > 0 || !(cancellation[length - 1] < MOST_CANCELLATION[precision])) {
    doubts.push(
      `The data do not tell the diffuse states apart, or too barely for ${precision}, so their estimates, their ` +
        'variances and the likelihood may be wrong. Centre regressors that are far from zero, drop a state that ' +
        `repeats others, or use more periods${precision === 'float32' ? ' or float64' : ''}.`,
    );
  } else if (merges && maximum(cancellation) > MOST_MERGED_CANCELLATION[precision]) {
    doubts.push(
      `The first observations tell the diffuse states apart too barely for ${filterName(filter)} to weigh its ` +
        `histories in ${precision}, so the likelihood and the first periods' probabilities are rough. Use ` +
        'particle(N), or fewer harmonics, or give those states a covariance under "initial".',
    );
  }
  return doubts;
}

// Smoothed regime probabilities at the estimates, and at the values that they are compared with.
import { dated, timeAxis, type Dated } from '../../data/timeline.js';
import { filterData } from '../../analysis/filtering/filter.js';
import { afterLags } from '../../analysis/prepare.js';
import { chainProbabilities } from '../../analysis/result.js';
import { shadedSpans } from '../../analysis/filtering/shading.js';
import type { Engine } from '../../kernels/engine.js';
import { filterName, type Filter } from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import { transpose, type Vector } from '../../numerics/linear-algebra.js';
import type { DatingPlan, WindowPlan } from '../config/regimes.js';
import type { RegimeDating, RegimeLine, RegimeWindow } from '../result.js';

export interface DatedModels {
  readonly estimated: Model;
  readonly compared: ReadonlyMap<string, Model>;
}

interface Means {
  readonly engine: Engine;
  readonly signal?: AbortSignal;
}

/** A line whose values are [period][regime that is shown]. */
interface Line extends Dated<Vector>, Omit<RegimeLine, 'probabilities'> {}

async function traceLine(
  { shown, smoother }: DatingPlan,
  { rows, skip, known }: WindowPlan,
  model: Model,
  filter: Filter,
  means: Means,
): Promise<Line> {
  const result = await filterData(model, rows, {
    ...means,
    filter,
    smoother,
    skip,
    states: [],
    fitted: false,
    regimes:
      known &&
      Object.fromEntries(model.chains.map(({ name }, chain) => [name, known.map((held) => held[chain])])),
  });
  const { chains, logLikelihood, smoothed, updated } = result;
  const probabilities = shown.map(({ chain, regime }) => {
    const index = chains.findIndex(({ name }) => name === chain);
    const column = chains[index].regimes.indexOf(regime);
    return chainProbabilities(chains, smoothed ?? updated, index).map((row) => row[column]);
  });
  return { ...dated(result, transpose(probabilities)), filter: filterName(filter), logLikelihood };
}

/** A chain's most frequent regime is what the others leave, and a recession is of more interest than its absence. */
function leaveOutUsual(dating: RegimeDating): RegimeDating {
  const { shown, windows } = dating;
  const totals = windows[0].lines[0].probabilities.map((path) => path.reduce((sum, value) => sum + value));
  const outranks = (other: number, index: number): boolean =>
    totals[other] > totals[index] || (totals[other] === totals[index] && other < index);
  const isUnusual = (_: unknown, index: number): boolean =>
    shown.some(({ chain }, other) => chain === shown[index].chain && outranks(other, index));
  const narrow = (line: RegimeLine): RegimeLine => ({
    ...line,
    probabilities: line.probabilities.filter(isUnusual),
  });
  return {
    ...dating,
    shown: shown.filter(isUnusual),
    windows: windows.map((window) => ({ ...window, lines: window.lines.map(narrow) })),
  };
}

/** The estimates go through each of a window's filters, and the comparisons through its first. */
export async function dateRegimes(
  plan: DatingPlan,
  models: DatedModels,
  means: Means,
): Promise<RegimeDating> {
  const { shown, smoother, shading, shadedSeries } = plan;
  const windows: RegimeWindow[] = [];
  for (const window of shown.length > 0 ? plan.windows : []) {
    const { filters } = window;
    const lines: Line[] = [];
    for (const filter of filters) lines.push(await traceLine(plan, window, models.estimated, filter, means));
    for (const [comparison, model] of models.compared) {
      lines.push({ ...(await traceLine(plan, window, model, filters[0], means)), comparison });
    }
    const axis = timeAxis(lines[0]);
    const shade =
      shadedSeries && dated(lines[0], afterLags(models.estimated, window.rows).column(shadedSeries));
    windows.push({
      periods: lines[0].periods,
      axis,
      shaded: shade ? shadedSpans(shade.values, axis.x) : [],
      lines: lines.map(({ filter, comparison, logLikelihood, values }) => ({
        filter,
        logLikelihood,
        probabilities: transpose(values),
        ...(comparison !== undefined && { comparison }),
      })),
    });
  }
  const dating = { shown, smoother, shading, windows };
  return plan.withoutUsual && windows.length > 0 ? leaveOutUsual(dating) : dating;
}

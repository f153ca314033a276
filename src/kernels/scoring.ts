import {
  SWITCH_SCORES,
  type ChainTruth,
  type EstimateArrays,
  type FilterOutput,
  type ScoreOutput,
  type Truth,
} from './engine.js';
import { scoreJointly } from './nees.js';
import { arraysOf, emptyFilterOutput, emptyScoreOutput, requestOf } from './outputs.js';
import type { Staging } from './staging.js';
import type { SampleData } from './tasks.js';

/** The standard normal's 95th percentile: the half-width of a 90% interval. */
export const INTERVAL_WIDTH = 1.6448536269514722;

/** Rows of the [sample × period] arrays, and where their sums go in the output. */
interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly target: number;
}

/** Filters into borrowed arrays, which are given back once they are scored. */
export function filterAndScore(
  staging: Staging,
  { data, regimes, truth }: { data: SampleData; regimes: number; truth: Truth },
  filter: (target: FilterOutput) => FilterOutput | Promise<FilterOutput>,
): Promise<ScoreOutput> {
  return staging.lend(async (borrow) =>
    scoreEstimates(data, await filter(emptyFilterOutput(data, regimes, borrow)), truth),
  );
}

/** Reduces estimates to mean errors for each sample and window. */
export function scoreEstimates(task: SampleData, output: FilterOutput, truth: Truth): ScoreOutput {
  const scores = emptyScoreOutput(task.samples, requestOf(task, truth));
  const states = task.states.length;
  let [target, nisAt, switchesAt] = [0, 0, 0];

  for (let sample = 0; sample < task.samples; sample++) {
    for (const window of truth.windows) {
      const [from, to] = [sample * task.length + window.from, sample * task.length + window.to];
      if (scores.nis)
        scores.nis[nisAt++] = output.nis!.subarray(from, to).reduce((sum, own) => sum + own) / (to - from);
      for (const estimate of output.estimates) {
        for (let state = 0; state < states; state++) {
          scoreState(scores, estimate, truth, state, states, { from, to, target: target++ });
        }
        for (const chain of truth.chains) {
          const switches = scoreChain(
            scores,
            estimate,
            chain,
            { from, to, target: target++ },
            sample * task.length,
          );
          scores.switches?.set(switches, SWITCH_SCORES.length * switchesAt++);
        }
      }
    }
    for (const array of Number.isNaN(output.logLikelihoods[sample]) ? arraysOf(scores) : [])
      array.fill(NaN, (sample * array.length) / task.samples, ((sample + 1) * array.length) / task.samples);
  }
  if (scores.joint) scoreJointly(task, output, truth, scores.joint);
  return { ...scores, logLikelihoods: output.logLikelihoods, failures: output.failures };
}

function scoreState(
  scores: ScoreOutput,
  { means, variances }: EstimateArrays,
  { states: truth, estimatedInLogs }: Truth,
  state: number,
  states: number,
  stretch: Stretch,
): void {
  let squares = 0;
  let errors = 0;
  let hits = 0;
  const isLog = estimatedInLogs?.[state] ?? false;
  for (let cell = stretch.from * states + state, end = stretch.to * states; cell < end; cell += states) {
    const error = (isLog ? Math.exp(means[cell]) : means[cell]) - truth[cell];
    squares += error * error;
    errors += error;
    if (!variances) continue;
    // The interval of an estimate in logs is exp of its interval there, and misses what is not positive.
    const distance = isLog ? means[cell] - Math.log(truth[cell]) : error;
    if (distance * distance <= INTERVAL_WIDTH * INTERVAL_WIDTH * variances[cell]) hits++;
  }
  record(scores, stretch, squares, errors, hits);
}

/** Returns the `SWITCH_SCORES`. `firstRow` is that of the sample's first period, in which nothing switches. */
function scoreChain(
  scores: ScoreOutput,
  { probabilities }: EstimateArrays,
  chain: ChainTruth,
  stretch: Stretch,
  firstRow: number,
): number[] {
  const { size, regimeOf, paths } = chain;
  const joint = regimeOf.length;
  const marginal = new Float64Array(size);
  let squares = 0;
  let errors = 0;
  let hits = 0;
  let [switches, detected, delay, switchedIn] = [0, 0, 0, -1];
  for (let row = stretch.from; row < stretch.to; row++) {
    for (let regime = 0; regime < joint; regime++)
      marginal[regimeOf[regime]] += probabilities[row * joint + regime];
    errors += marginal[0] - Number(paths[row] === 0);
    let likeliest = 0;
    let highest = 0;
    for (let regime = 0; regime < size; regime++) {
      const probability = marginal[regime];
      const error = probability - Number(paths[row] === regime);
      squares += error * error;
      if (probability > highest) {
        highest = probability;
        likeliest = regime;
      }
      marginal[regime] = 0;
    }
    if (row > firstRow && paths[row] !== paths[row - 1]) [switches, switchedIn] = [switches + 1, row];
    if (likeliest !== paths[row]) continue;
    hits++;
    if (switchedIn >= 0) [detected, delay, switchedIn] = [detected + 1, delay + row - switchedIn, -1];
  }
  record(scores, stretch, squares / size, errors, hits);
  return [switches, detected, delay];
}

function record(scores: ScoreOutput, stretch: Stretch, squares: number, errors: number, hits: number): void {
  const { from, to, target } = stretch;
  scores.squaredErrors[target] = squares / (to - from);
  scores.errors[target] = errors / (to - from);
  scores.hits[target] = hits / (to - from);
}

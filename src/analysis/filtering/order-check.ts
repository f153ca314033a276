// The default filter merges all regime histories in every period. Higher orders show whether that matters.
import { throwIfCancelled } from '../../runtime/errors.js';
import type { Engine, FilterOutput, FilterTask } from '../../kernels/engine.js';
import { filterName, filterOn } from '../../kernels/filters/filters.js';

/** How far two filters differ: in the log-likelihood, and at most in the probability of a regime. */
interface Gap {
  readonly logLikelihood: number;
  readonly probability: number;
}

const MATTERS: Gap = { logLikelihood: 0.5, probability: 0.05 };
const SETTLED: Gap = { logLikelihood: 0.01, probability: 0.001 };
/**
 * The limit on histories × periods × (states + observables + 2)³. It is a count and not a time, so that all machines
 * warn alike.
 */
const MOST_WORK = 5e7;
const MOST_HISTORIES = 1024;

function gapBetween(first: FilterOutput, second: FilterOutput): Gap {
  const gaps = first.estimates.map(({ probabilities }, which) => {
    const others = second.estimates[which].probabilities;
    return probabilities.reduce((most, value, at) => Math.max(most, Math.abs(value - others[at])), 0);
  });
  const logLikelihood = Math.abs(first.logLikelihoods[0] - second.logLikelihoods[0]);
  return { logLikelihood, probability: Math.max(...gaps) };
}

function exceeds(gap: Gap, limit: Gap): boolean {
  return gap.logLikelihood > limit.logLikelihood || gap.probability > limit.probability;
}

function isCheap({ systems: [system], length, observations }: FilterTask, order: number): boolean {
  const histories = system.regimes.length ** order;
  const size = system.states.length + observations.length / length + 2;
  return histories <= MOST_HISTORIES && histories * length * size ** 3 <= MOST_WORK;
}

/** The outputs of gpb(2), gpb(3) and so on, while they are cheap and may still move. */
async function higherOrders(task: FilterTask, engine: Engine): Promise<FilterOutput[]> {
  const outputs: FilterOutput[] = [];
  for (let order = 2; isCheap(task, order); order++) {
    const output = await engine.filter({ ...task, filter: { family: 'gpb', order } });
    throwIfCancelled(task.signal);
    if (output.failures.length > 0) break;
    const previous = outputs.at(-1);
    outputs.push(output);
    // With gaps between its lags, a model may rest at low orders and move again; each lag takes a state.
    const coversLags = order > task.systems[0].states.length + 1;
    if (previous && coversLags && !exceeds(gapBetween(previous, output), SETTLED)) break;
  }
  return outputs;
}

/** A warning that names the order to use, if higher orders move the result of a task on one sample. */
export async function checkOrder(given: FilterTask, engine: Engine): Promise<string | undefined> {
  const [{ regimes, states }] = given.systems;
  // Without regimes or without states, the first order is exact.
  if (regimes.length === 1 || states.length === 0) return undefined;
  const estimates = given.estimates.filter((name) => name !== 'predicted');
  const task = { ...given, estimates, states: [], variances: false };
  const outputs = await higherOrders(task, engine);
  const highest = outputs.at(-1);
  // Across missing lags, the default filter may be of a higher order than any that is cheap here.
  if (!highest || outputs.length + 1 <= task.filter.order) return undefined;
  const gap = gapBetween(await engine.filter(task), highest);
  if (!exceeds(gap, MATTERS)) return undefined;

  const settled = outputs.findLastIndex((output) => exceeds(gapBetween(output, highest), SETTLED)) + 1;
  const advised = filterName(filterOn(given.systems[0], { family: 'gpb', order: settled + 2 }));
  const advice =
    settled < outputs.length - 1
      ? `Use the filter ${advised}, at which they stop moving.`
      : `Use the filter ${advised} or a higher order: none higher was tried, and they may move further.`;
  return (
    `The default filter, ${filterName(task.filter)}, is approximate here: a higher order moves a regime's probability ` +
    `by up to ${gap.probability.toFixed(2)} and the log-likelihood by ${gap.logLikelihood.toFixed(2)}. ${advice}`
  );
}

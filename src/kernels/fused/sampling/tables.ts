// The tables of whole numbers that tell the sampling program what to draw, and which pass it serves.
import { plus, table, type Int } from '../../codegen/integers.js';

export interface Table<Count extends string, List extends string> {
  write(values: Record<Count, number> & Record<List, readonly number[]>): Int32Array;
  count(name: Count): Int;
  item(name: List, index: Int): Int;
}

/** The counts come first, then where each list begins, then the lists. */
function tableOf<const Count extends string, const List extends string>(
  counts: readonly Count[],
  lists: readonly List[],
): Table<Count, List> {
  return {
    write(values) {
      let end = counts.length + lists.length;
      const starts = lists.map((name) => (end += values[name].length) - values[name].length);
      const head: number[] = counts.map((name) => values[name]);
      return Int32Array.from([head, starts, ...lists.map((name): readonly number[] => values[name])].flat());
    },
    count: (name) => table(counts.indexOf(name)),
    item: (name, index) => table(plus(table(counts.length + lists.indexOf(name)), index)),
  };
}

/**
 * `firstMove` is 1 where the start is the first step itself, and `scheduled` where there are regressors.
 * `held` is [period][chain]: 1 + the regime that the chain is held in, or 0 where it is drawn.
 */
export const DRAW = tableOf(['burnIn', 'firstMove', 'scheduled'], ['held']);

export const PASS = tableOf(
  [
    // Of the system that the filter believes.
    'length',
    'observables',
    'regimes',
    'knowsRegimes',
    'varyingTransition',
    'starts',
    // The reals in one period's intercepts.
    'interceptSize',
    // Where the pass's values hold the outputs' centres, the weights of the vectors' parts, and these inputs of the filter.
    'centresAt',
    'weightsAt',
    'priorsAt',
    'transitionsAt',
    'interceptsAt',
    // The layout of the filter's results.
    'resultSize',
    'logDensityAt',
    'singularAt',
    'nisAt',
    // What is scored.
    'windows',
    'estimates',
    'states',
    'chains',
    'variances',
    // These are 1 where the pass asks for the score.
    'nees',
    'nis',
    'delays',
    // The size of the sums, and where those of these scores begin.
    'sums',
    'neesSumsAt',
    'nisSumsAt',
    'switchSumsAt',
    // What is summed over samples: the vectors, and all series of one estimate.
    'vectors',
    'series',
  ],
  [
    // [believed observable]: its position in the sample.
    'observed',
    // [true joint regime]: the believed one.
    'believedRegime',
    // [window]
    'windowFrom',
    'windowTo',
    // [stretch]
    'stretchFrom',
    'stretchTo',
    // [vector]: where its states begin among the parts, and at the end their number.
    'firstPart',
    'parts',
    // [estimate]: places in a period's results.
    'meanAt',
    'varianceAt',
    'probabilitiesAt',
    'covarianceAt',
    // [state]: its position in the sample.
    'recorded',
    // [state]: whether it is a logarithm in the sample, and to the filter.
    'drawnInLogs',
    'believedInLogs',
    // [chain][true joint regime]
    'trueRegime',
    // The regimes of all chains are numbered through. [chain]: its first, and at the end their number.
    'firstRegime',
    // [regime]: where its believed joint regimes begin among the members, and at the end their number.
    'firstMember',
    'members',
  ],
);

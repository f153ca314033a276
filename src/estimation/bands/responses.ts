// The bands of impulse responses. Each step of Tᵏ R is taken for all draws at once, and its quantiles are found
// before the next, so that only one period is ever in memory.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { solveHeld } from '../../analysis/feedback.js';
import { generalisedResponses } from '../../analysis/impulse-responses/generalised.js';
import {
  checkHorizon,
  DEFAULT_HORIZON,
  type ImpulseResponse,
} from '../../analysis/impulse-responses/impulse-responses.js';
import type { Engine } from '../../kernels/engine.js';
import type { Model } from '../../models/model.js';
import { indices, pick, tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { throwIfCancelled } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { bandsFrom, overDraws, type Bands } from './bands.js';
import type { ModelDraws } from './draws.js';
import { areAlike, diagonalOf, multiplier, ratioOf } from './products.js';
import { BAND_LEVELS, QuantileFinder } from './quantiles.js';
import { solveAll, type Entry, type Slopes } from './solutions.js';

export type ResponseBands = Bands<readonly ImpulseResponse[]>;

interface Wish extends Monitoring {
  readonly horizon?: number;
  readonly generalised?: boolean;
  readonly regressors?: Vector;
}

/** The quantiles of some variables, as [horizon][variable][band]. */
type Quantiles = number[][][];

const ZEROS = BAND_LEVELS.map(() => 0);

type Found = Record<'states' | 'observables', Quantiles>;
type Sizes = Record<'draws' | 'declared' | 'horizon', number>;

/** Gives the function that adds one period's quantiles in this regime. Only the `declared` states are reported. */
function recorder(
  { Z, scales }: Slopes<Entry>,
  { draws, declared }: Sizes,
): (now: readonly Entry[], found: Found) => void {
  const [toLevels, observe] = [scales.flatMap(diagonalOf), Z].map((matrix) => multiplier(matrix, draws));
  const finders = tabulate(declared + Z.length, () => new QuantileFinder(draws));
  // An observable that is a declared state has that state's quantiles.
  const twins = Z.map((row) => {
    const at = row.findIndex(Boolean);
    return at < declared && row.filter(Boolean).length === 1 && row[at]!.every((value) => value === 1)
      ? at
      : -1;
  });
  const quantilesOf = (entry: Entry, series: number): number[] =>
    entry ? finders[series].quantilesOf(entry) : ZEROS;
  return (now, { states, observables }) => {
    const levels = scales.length > 0 ? toLevels(now) : now;
    const own = levels.slice(0, declared).map(quantilesOf);
    states.push(own);
    observables.push(observe(levels).map((entry, at) => own[twins[at]] ?? quantilesOf(entry, declared + at)));
  };
}

/**
 * Gives the function that follows one shock in some regimes that share T. Where the shock differs from the first
 * regime's only in size, as under switching volatility, its path is a multiple of the first one's.
 */
function follower(regimes: readonly Slopes<Entry>[], sizes: Sizes): (shock: number) => Found[] {
  const records = regimes.map((slopes) => recorder(slopes, sizes));
  const advances = regimes.map(({ T }) => multiplier(T, sizes.draws));
  return (shock) => {
    const found = regimes.map((): Found => ({ states: [], observables: [] }));
    const paths = regimes.map(({ R }) => R.map((row) => row[shock]));
    const rescales = paths.map((own, at) => {
      const ratio = at > 0 ? ratioOf(own, paths[0]) : undefined;
      return ratio && multiplier(diagonalOf(own.map(() => ratio)), sizes.draws);
    });
    for (let step = 0; step <= sizes.horizon; step++) {
      records.forEach((record, at) => {
        if (step > 0) paths[at] = rescales[at]?.(paths[0]) ?? advances[at](paths[at]);
        record(paths[at], found[at]);
      });
    }
    return found;
  };
}

function generalisedAt(model: Model, wish: Wish): ImpulseResponse[] {
  const { system, levelScales } = solveHeld(model, wish.regressors);
  return generalisedResponses(system, wish, levelScales).map((response) => ({
    ...response,
    states: response.states.map((row) => row.slice(0, model.states.length)),
  }));
}

export async function responsesOverDraws(
  drawn: ModelDraws,
  engine: Engine,
  wish: Wish,
): Promise<ResponseBands> {
  if (wish.generalised) return overDraws(drawn, (model) => generalisedAt(model, wish), wish);
  const { horizon = DEFAULT_HORIZON, signal } = wish;
  const { reference, regimes, draws } = await solveAll(drawn, engine, wish);
  const { system } = reference;
  checkHorizon(system, horizon, system.shocks.length);
  const firsts = regimes.map(({ T }) =>
    regimes.findIndex((other) => other.T === T || areAlike(T.flat(), other.T.flat())),
  );
  const found: (Found & Pick<ImpulseResponse, 'regime' | 'shock'>)[] = [];
  for (const first of new Set(firsts)) {
    const alike = indices(regimes.length).filter((regime) => firsts[regime] === first);
    const follow = follower(pick(regimes, alike), { draws, declared: drawn.model.states.length, horizon });
    for (const [column, shock] of system.shocks.entries()) {
      await nextTurn();
      throwIfCancelled(signal);
      follow(column).forEach((own, at) => {
        found[alike[at] * system.shocks.length + column] = {
          regime: system.regimes[alike[at]],
          shock,
          ...own,
        };
      });
    }
  }
  return bandsFrom(draws, (band) => {
    const own = (quantiles: Quantiles): number[][] => quantiles.map((row) => row.map((cell) => cell[band]));
    return found.map((one) => ({ ...one, states: own(one.states), observables: own(one.observables) }));
  });
}

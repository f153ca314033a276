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
import type { Rows } from '../../numerics/algebra.js';
import { tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { throwIfCancelled } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { bandsFrom, overDraws, type Bands } from './bands.js';
import type { ModelDraws } from './draws.js';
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

/** Adds four products to `into`. That many in one pass save most of the loads and stores of the sum. */
function addFour(into: Float64Array, terms: readonly Float64Array[], first: number): void {
  const [a, b, c, d, e, f, g, h] = terms.slice(first, first + 8);
  for (let at = 0; at < into.length; at++)
    into[at] += a[at] * b[at] + c[at] * d[at] + (e[at] * f[at] + g[at] * h[at]);
}

function addOne(into: Float64Array, left: Float64Array, right: Float64Array): void {
  for (let at = 0; at < into.length; at++) into[at] += left[at] * right[at];
}

/** Gives Σ row[k] vector[k] for each draw, in the memory of `into`. */
function dotInto(into: Float64Array, row: readonly Entry[], vector: readonly Entry[]): Entry {
  const terms: Float64Array[] = [];
  row.forEach((entry, at) => entry && vector[at] && terms.push(entry, vector[at]));
  if (terms.length === 0) return undefined;
  into.fill(0);
  let next = 0;
  for (; next + 8 <= terms.length; next += 8) addFour(into, terms, next);
  for (; next < terms.length; next += 2) addOne(into, terms[next], terms[next + 1]);
  return into;
}

/** Multiplies a matrix by one vector after another. A product serves until the next but one is made. */
function multiplier(matrix: Rows<Entry>, draws: number): (vector: readonly Entry[]) => Entry[] {
  const memories = tabulate(2, () => matrix.map(() => new Float64Array(draws)));
  return (vector) => {
    const [memory] = memories.reverse();
    return matrix.map((row, at) => dotInto(memory[at], row, vector));
  };
}

/** Gives the function that follows one shock in this regime. Only the `declared` states are reported. */
function follower(
  { T, R, Z, scales }: Slopes<Entry>,
  { draws, declared, horizon }: Record<'draws' | 'declared' | 'horizon', number>,
): (shock: number) => Record<'states' | 'observables', Quantiles> {
  const diagonal = scales.flatMap((row) =>
    row.map((_, at) => row.map((entry, own) => (own === at ? entry : undefined))),
  );
  const [advance, toLevels, observe] = [T, diagonal, Z].map((matrix) => multiplier(matrix, draws));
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
  return (shock) => {
    const [states, observables]: Quantiles[] = [[], []];
    let now = R.map((row) => row[shock]);
    for (let step = 0; step <= horizon; step++) {
      if (step > 0) now = advance(now);
      const levels = scales.length > 0 ? toLevels(now) : now;
      states.push(levels.slice(0, declared).map(quantilesOf));
      observables.push(
        observe(levels).map((entry, at) => states[step][twins[at]] ?? quantilesOf(entry, declared + at)),
      );
    }
    return { states, observables };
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
  const found: ({ regime: string; shock: string } & Record<'states' | 'observables', Quantiles>)[] = [];
  for (const [regime, slopes] of regimes.entries()) {
    const follow = follower(slopes, { draws, declared: drawn.model.states.length, horizon });
    for (const [column, shock] of system.shocks.entries()) {
      await nextTurn();
      throwIfCancelled(signal);
      found.push({ regime: system.regimes[regime], shock, ...follow(column) });
    }
  }
  return bandsFrom(draws, (band) => {
    const own = (quantiles: Quantiles): number[][] => quantiles.map((row) => row.map((cell) => cell[band]));
    return found.map((one) => ({ ...one, states: own(one.states), observables: own(one.observables) }));
  });
}

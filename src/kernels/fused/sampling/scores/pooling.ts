// Sums the scores of each stretch of periods over a pack's samples, as `kernels/pooling.ts` lays them out.
// An item is a stretch, and goes through all lanes itself.
import { indices } from '../../../../numerics/linear-algebra.js';
import { equals, minus, plus, quotient, times, type Int } from '../../../codegen/integers.js';
import {
  add,
  advance,
  divide,
  equal,
  less,
  load,
  multiply,
  select,
  sqrt,
  subtract,
  toReal,
  type Real,
} from '../../../codegen/reals.js';
import { recurrence } from '../../../codegen/sequences.js';
import { POOLED_SUMS } from '../../../pooling.js';
import type { Lane } from '../lane.js';
import { countStreams, KEY_WORDS, outcomeLayout } from '../shape.js';
import { PASS } from '../tables.js';
import { chainScores, regimeProbability, stateError, trueRegimeOf } from './errors.js';
import { normalisedAt } from './nees.js';

/** A series' value and its square in one lane and period. */
type Series = (lane: Lane, period: Int) => readonly [value: Real, square: Real];

/** Neighbours are added first, as in `pairwise.ts`. The lanes are a power of two. */
function pairwise(values: readonly Real[]): Real {
  const half = values.length / 2;
  return half < 1 ? values[0] : add(pairwise(values.slice(0, half)), pairwise(values.slice(half)));
}

/** A sample counts where it was asked for, and where neither the filter nor any of its scores has failed. */
export function judgeSample(lane: Lane): void {
  const { code, shape } = lane;
  const outcome = lane.outcome();
  const faults = code.accumulator(add(load(outcome.failed), load(outcome.imprecise)));
  code.loop(outcomeLayout.size, PASS.count('sums'), (at) => {
    const sum = code.real(load(lane.pointer('sums', at)));
    code.update(faults, add(faults, subtract(sum, sum)));
  });
  const isWanted = load(lane.pointer('keys', countStreams(shape) * KEY_WORDS));
  code.store(outcome.counted, select(equal(faults, 0), isWanted, 0));
}

export function countSamples(pack: Lane): void {
  const counted = indices(pack.shape.lanes).map((lane) => load(pack.other(lane).outcome().counted));
  pack.code.store(pack.pointer('pooled', 0), counted.reduce(add));
}

export function poolStretch(pack: Lane, item: Int): void {
  const { code, shape, launch } = pack;
  const stretch = code.integer(plus(launch.from, item));
  const [from, to] = (['stretchFrom', 'stretchTo'] as const).map((list) =>
    code.integer(PASS.item(list, stretch)),
  );
  const share = code.real(divide(1, toReal(minus(to, from))));
  const next = code.register(
    plus(1, times(times(stretch, PASS.count('estimates')), times(PASS.count('series'), POOLED_SUMS))),
  );
  const [values, squares] = [0, 1].map(() => recurrence(code, shape.lanes, 0).sequence());

  /** Writes the next series. A length's value is the root of its mean square, and `divisor` divides a chain's squares. */
  function pool(
    series: Series,
    { isLength = false, divisor }: { isLength?: boolean; divisor?: Real } = {},
  ): void {
    code.loop(0, shape.lanes, (index) => {
      const lane = pack.other(index);
      const sums = [code.accumulator(0), code.accumulator(0)];
      code.loop(from, to, (period) =>
        series(lane, period).forEach((own, at) => code.update(sums[at], add(sums[at], own))),
      );
      const isCounted = less(0, code.real(load(lane.outcome().counted)));
      const square = code.real(
        select(isCounted, multiply(share, divisor ? divide(sums[1], divisor) : sums[1]), 0),
      );
      squares.set(index, square);
      values.set(index, isLength ? sqrt(square) : select(isCounted, multiply(share, sums[0]), 0));
    });
    const start = pack.pointer('pooled', code.register(next));
    [values, squares].forEach((sequence, at) => {
      const own = indices(shape.lanes).map((lane) => code.real(sequence.get(lane)));
      code.store(advance(start, 2 * at), pairwise(own));
      code.store(advance(start, 2 * at + 1), pairwise(own.map((value) => multiply(value, value))));
    });
    code.updateInteger(next, plus(next, POOLED_SUMS));
  }

  code.loop(0, PASS.count('estimates'), (estimate) => {
    code.loop(0, PASS.count('states'), (state) => {
      const errorIn = stateError(pack, state, estimate);
      pool((lane, period) => {
        const { error } = errorIn(lane, period);
        return [error, multiply(error, error)];
      });
    });
    code.loop(0, PASS.count('vectors'), (vector) => pool(vectorSeries(vector, estimate), { isLength: true }));
    code.loop(0, PASS.count('chains'), (chain) => {
      const [first, end] = [chain, plus(chain, 1)].map((at) => code.integer(PASS.item('firstRegime', at)));
      const scoresIn = chainScores(pack, chain, estimate);
      const series: Series = (lane, period) => {
        const { hits, squaredErrors } = scoresIn(lane, period);
        return [hits, squaredErrors];
      };
      pool(series, { divisor: code.real(toReal(minus(end, first))) });
      code.loop(first, end, (regime) => {
        const probabilityIn = regimeProbability(pack, regime, estimate);
        pool((lane, period) => {
          const probability = probabilityIn(lane, period);
          const error = code.real(
            subtract(probability, toReal(equals(minus(regime, first), trueRegimeOf(lane, chain, period)))),
          );
          return [probability, multiply(error, error)];
        });
      });
    });
    if (shape.extras.nees.length > 0) {
      code.when(PASS.count('nees'), () =>
        pool((lane, period) => {
          const { nees, rank } = normalisedAt(lane, period, estimate);
          return [load(nees), load(rank)];
        }),
      );
    }
    if (shape.extras.nis) {
      code.when(PASS.count('nis'), () =>
        pool((lane, period) => [lane.result(period, PASS.count('nisAt')), toReal(PASS.count('observables'))]),
      );
    }
  });
}

const vectorSeries =
  (vector: Int, estimate: Int): Series =>
  (lane, period) => {
    const { code } = lane;
    const square = code.accumulator(0);
    code.loop(PASS.item('firstPart', vector), PASS.item('firstPart', plus(vector, 1)), (part) => {
      const { error } = stateError(lane, code.integer(PASS.item('parts', part)), estimate)(lane, period);
      const weight = load(lane.pointer('values', plus(PASS.count('weightsAt'), part)));
      code.update(square, add(square, multiply(weight, multiply(error, error))));
    });
    return [0, square];
  };

/**
 * On a device, adds the sums of all packs pairwise into those of the first. The launch gives the number of packs and
 * a share of the entries. Each work-group takes one share, and a pack's sums take `packs × share` reals.
 */
export function foldPacks(group: Lane, item: Int): void {
  const { code } = group;
  const { from: packs, to: share } = group.launch;
  const at = (pack: Int): ReturnType<Lane['pointer']> =>
    group.pointer('pooled', plus(times(pack, times(packs, share)), item));
  const step = code.register(1);
  code.repeat(() => {
    const width = code.register(step);
    code.loop(0, quotient(plus(packs, width, -1), times(2, width)), (pair) => {
      const left = code.integer(times(pair, times(2, width)));
      const target = at(left);
      code.store(target, add(load(target), load(at(plus(left, width)))));
    });
    code.updateInteger(step, times(2, width));
    return quotient(minus(packs, 1), step);
  });
}

// Each series of a stretch of periods, as `kernels/pooling.ts` lays them out. An item is a stretch, and goes through all lanes itself.
import { indices } from '../../../../numerics/linear-algebra.js';
import { minus, not, plus, type Int } from '../../../codegen/integers.js';
import {
  add,
  divide,
  equal,
  less,
  load,
  maximum,
  multiply,
  select,
  subtract,
  toReal,
  type Real,
} from '../../../codegen/reals.js';
import type { Lane } from '../lane.js';
import { PASS } from '../tables.js';
import { levelError, stateError, trueRegimeOf } from './errors.js';
import { normalisedAt } from './nees.js';
import { SQUARE, Stretch, VALUE } from './pack-sums.js';

/** Hands over a state's error in every lane. A state that is no logarithm takes a loop without branches. */
function eachError(
  stretch: Stretch,
  state: Int,
  estimate: Int,
  period: Int,
  take: (at: Int, error: Real) => void,
): void {
  const { code, pack } = stretch;
  const hasLogs = code.integer(plus(PASS.item('drawnInLogs', state), PASS.item('believedInLogs', state)));
  for (const [condition, reader] of [
    [hasLogs, stateError],
    [not(hasLogs), levelError],
  ] as const) {
    code.when(condition, () => {
      const errorIn = reader(pack, state, estimate);
      stretch.eachLane((lane, at) => take(at, errorIn(lane, period).error));
    });
  }
}

function poolVector(stretch: Stretch, vector: Int, estimate: Int): void {
  const { code, pack } = stretch;
  const addPeriod = (period: Int): void =>
    code.loop(PASS.item('firstPart', vector), PASS.item('firstPart', plus(vector, 1)), (part) => {
      const weight = code.real(load(pack.pointer('values', plus(PASS.count('weightsAt'), part))));
      eachError(stretch, code.integer(PASS.item('parts', part)), estimate, period, (at, error) =>
        stretch.add(0, SQUARE, at, multiply(weight, multiply(error, error))),
      );
    });
  stretch.pool(1, addPeriod, { isLength: true });
}

/** The chain's own series, and then those of its regimes. */
function poolChain(stretch: Stretch, chain: Int, estimate: Int): void {
  const { code } = stretch;
  const first = code.integer(PASS.item('firstRegime', chain));
  const size = code.integer(minus(PASS.item('firstRegime', plus(chain, 1)), first));
  const share = code.real(divide(1, toReal(size)));
  const [truth, probability, highest, hit] = indices(4).map(() => stretch.byLane());
  stretch.pool(plus(size, 1), (period) => {
    stretch.eachLane((lane, at) => {
      truth.set(at, toReal(trueRegimeOf(lane, chain, period)));
      for (const own of [highest, hit]) own.set(at, 0);
    });
    code.loop(0, size, (regime) => {
      stretch.eachLane((_, at) => probability.set(at, 0));
      code.loop(
        PASS.item('firstMember', plus(first, regime)),
        PASS.item('firstMember', plus(first, regime, 1)),
        (member) => {
          const place = code.integer(
            plus(PASS.item('probabilitiesAt', estimate), PASS.item('members', member)),
          );
          stretch.eachLane((lane, at) =>
            probability.set(at, add(probability.get(at), lane.result(period, place))),
          );
        },
      );
      stretch.eachLane((_, at) => {
        const own = code.real(probability.get(at));
        const indicator = code.real(select(equal(truth.get(at), toReal(regime)), 1, 0));
        const square = code.real(multiply(subtract(own, indicator), subtract(own, indicator)));
        stretch.add(plus(regime, 1), VALUE, at, own);
        stretch.add(plus(regime, 1), SQUARE, at, square);
        stretch.add(0, SQUARE, at, multiply(share, square));
        hit.set(at, select(less(highest.get(at), own), indicator, hit.get(at)));
        highest.set(at, maximum(highest.get(at), own));
      });
    });
    stretch.eachLane((_, at) => stretch.add(0, VALUE, at, hit.get(at)));
  });
}

export function poolStretch(pack: Lane, item: Int): void {
  const { code, shape, launch } = pack;
  const stretch = new Stretch(pack, code.integer(plus(launch.from, item)));
  const poolIf = (
    asked: 'nees' | 'nis',
    read: (lane: Lane, period: Int) => readonly [value: Real, square: Real],
  ): void =>
    code.when(PASS.count(asked), () =>
      stretch.pool(1, (period) =>
        stretch.eachLane((lane, at) => {
          const [value, square] = read(lane, period);
          stretch.add(0, VALUE, at, value);
          stretch.add(0, SQUARE, at, square);
        }),
      ),
    );

  code.loop(0, PASS.count('estimates'), (estimate) => {
    code.loop(0, PASS.count('states'), (state) =>
      stretch.pool(1, (period) =>
        eachError(stretch, state, estimate, period, (at, error) => {
          stretch.add(0, VALUE, at, error);
          stretch.add(0, SQUARE, at, multiply(error, error));
        }),
      ),
    );
    code.loop(0, PASS.count('vectors'), (vector) => poolVector(stretch, vector, estimate));
    code.loop(0, PASS.count('chains'), (chain) => poolChain(stretch, chain, estimate));
    if (shape.extras.nees.length > 0) {
      poolIf('nees', (lane, period) => {
        const { nees, rank } = normalisedAt(lane, period, estimate);
        return [load(nees), load(rank)];
      });
    }
    if (shape.extras.nis)
      poolIf('nis', (lane, period) => [
        lane.result(period, PASS.count('nisAt')),
        toReal(PASS.count('observables')),
      ]);
  });
}

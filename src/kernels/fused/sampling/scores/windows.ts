// Adds a launch's periods to each sample's sums over its windows. An item is one window, estimate and variable.
import {
  equals,
  larger,
  minus,
  not,
  plus,
  quotient,
  remainder,
  smaller,
  times,
  type Int,
} from '../../../codegen/integers.js';
import {
  add,
  advance,
  less,
  load,
  multiply,
  select,
  subtract,
  type Pointer,
  type Real,
} from '../../../codegen/reals.js';
import { JOINT_SCORES } from '../../../nees.js';
import type { Lane } from '../lane.js';
import { outcomeLayout, scoreLayout, switchLayout } from '../shape.js';
import { PASS } from '../tables.js';
import { chainScores, stateScores, trueRegimeOf, type Reader, type Scores } from './errors.js';
import { normalisedAt } from './nees.js';

const MEASURES = Object.keys(scoreLayout.offsets) as (keyof Scores)[];

/** `step` gives the sums' next values, for each of the window's periods that lie in the launch. */
function carry(
  { code, launch }: Lane,
  window: Int,
  targets: readonly Pointer[],
  step: (period: Int, sums: readonly Real[]) => Real[],
): void {
  const sums = targets.map((target) => code.accumulator(load(target)));
  const from = larger(launch.from, PASS.item('windowFrom', window));
  code.loop(from, smaller(launch.to, PASS.item('windowTo', window)), (period) =>
    step(period, sums).forEach((next, at) => code.update(sums[at], next)),
  );
  targets.forEach((target, at) => code.store(target, sums[at]));
}

/** The window and the estimate of a row, and the row and the variable of an item. */
const split = ({ code }: Lane, index: Int, width: 'estimates' | 'states' | 'chains'): Int[] =>
  [quotient, remainder].map((part) => code.integer(part(index, PASS.count(width))));

function addScores(lane: Lane, item: Int, kind: 'states' | 'chains', reader: Reader<Scores>): void {
  const [row, variable] = split(lane, item, kind);
  const [window, estimate] = split(lane, row, 'estimates');
  const column = plus(variable, kind === 'chains' ? PASS.count('states') : 0);
  const index = plus(times(row, plus(PASS.count('states'), PASS.count('chains'))), column);
  const target = lane.item('sums', scoreLayout, index, outcomeLayout.size);
  const scoresIn = reader(lane, variable, estimate);
  carry(
    lane,
    window,
    MEASURES.map((name) => target[name]),
    (period, sums) => {
      const scores = scoresIn(lane, period);
      return MEASURES.map((name, at) => add(sums[at], scores[name]));
    },
  );
}

export const scoreState = (lane: Lane, item: Int): void => addScores(lane, item, 'states', stateScores);
export const scoreChain = (lane: Lane, item: Int): void => addScores(lane, item, 'chains', chainScores);

export function scoreNees(lane: Lane, row: Int): void {
  const [window, estimate] = split(lane, row, 'estimates');
  const start = lane.pointer('sums', plus(PASS.count('neesSumsAt'), times(row, JOINT_SCORES.length)));
  carry(
    lane,
    window,
    JOINT_SCORES.map((_, at) => advance(start, at)),
    (period, sums) => {
      const scores = normalisedAt(lane, period, estimate);
      return JOINT_SCORES.map((name, at) => add(sums[at], load(scores[name])));
    },
  );
}

export function scoreNis(lane: Lane, window: Int): void {
  const target = lane.pointer('sums', plus(PASS.count('nisSumsAt'), window));
  carry(lane, window, [target], (period, [sum]) => [add(sum, lane.result(period, PASS.count('nisAt')))]);
}

/** A switch is detected in the first period of its spell in which the new regime is the likeliest. */
export function scoreSwitches(lane: Lane, item: Int): void {
  const { code } = lane;
  const [row, chain] = split(lane, item, 'chains');
  const [window, estimate] = split(lane, row, 'estimates');
  const own = switchLayout.at(
    lane.pointer('sums', plus(PASS.count('switchSumsAt'), times(item, switchLayout.size))),
  );
  const scoresIn = chainScores(lane, chain, estimate);
  carry(lane, window, [own.switches, own.detected, own.delay, own.waited], (period, sums) => {
    const [switches, detected, delay, waited] = sums.map((sum) => code.accumulator(sum));
    const before = trueRegimeOf(lane, chain, code.integer(larger(minus(period, 1), 0)));
    code.when(not(equals(before, trueRegimeOf(lane, chain, period))), () => {
      code.update(switches, add(switches, 1));
      code.update(waited, 1);
    });
    code.when(code.holds(less(0, waited)), () => {
      const { hits } = scoresIn(lane, period);
      code.update(detected, add(detected, hits));
      code.update(delay, add(delay, multiply(hits, subtract(waited, 1))));
      code.update(waited, select(less(0, hits), 0, add(waited, 1)));
    });
    return [switches, detected, delay, waited];
  });
}

export function clearSum(lane: Lane, item: Int): void {
  lane.code.store(lane.pointer('sums', item), 0);
}

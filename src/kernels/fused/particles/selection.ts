// Optimal resampling (Fearnhead and Clifford, 2003). With the threshold c for which Σ min(w / c, 1) is the number of
// places, a candidate with w ≥ c keeps its weight. The others are drawn systematically, each at most once, and get c.
import type { Code } from '../../codegen/builder.js';
import { exp, log } from '../../codegen/elementary.js';
import { plus, times, type Int } from '../../codegen/integers.js';
import {
  add,
  divide,
  less,
  load,
  maximum,
  multiply,
  round,
  select,
  subtract,
  toReal,
  type Pointer,
  type Real,
} from '../../codegen/reals.js';
import { ifPossible, LOG_ZERO } from '../recursions/probabilities.js';
import { survivorLayout, type Survivor } from './memory.js';

/** Weights are scaled so that the largest of those still in doubt is 1. This stands for all that are above it. */
const KEPT = 4;
/** Where the weights in doubt sum to less than this, some may have underflowed, and they are scaled anew. */
const LEAST_REST = 1e-10;

export interface Selection {
  /** Candidate `parent` · `regimes` + `regime` is that parent, continued by that regime. */
  readonly parents: Int;
  readonly regimes: number;
  /** The candidates' log weights lie `stride` reals apart. */
  logWeight(candidate: Int): Pointer;
  readonly stride: number;
  scaledWeight(candidate: Int): Pointer;
  /** The most candidates that survive. */
  readonly places: Int;
  /** The slots beyond the survivors repeat the first, with no weight. One more must follow, to be written to. */
  readonly slots: Int;
  survivor(slot: Int): Survivor;
  readonly uniform: Real;
}

/** The scaled weights from `least` up are kept. The others sum to `rest`, and share the `free` places. */
type Split = Record<'least' | 'rest' | 'free', Real>;

const isBelow = (left: Real, right: Real): Real => select(less(left, right), 1, 0);

export function selectSurvivors(code: Code, selection: Selection): void {
  const { logScale, ...split } = findThreshold(code, selection);
  const draws = code.real(multiply(isBelow(0, split.free), isBelow(0, split.rest)));
  const threshold = code.real(select(less(0, draws), divide(split.rest, maximum(split.free, 1)), 1));
  const count = drawSurvivors(
    code,
    selection,
    { ...split, free: code.real(multiply(draws, split.free)) },
    threshold,
  );
  const logThreshold = select(less(0, draws), add(logScale, log(code, threshold)), LOG_ZERO);
  describeSurvivors(code, selection, count, code.real(logThreshold));
}

/** A lane that has finished repeats its last step, with the same result, for as long as another has not. */
function findThreshold(code: Code, selection: Selection): Split & { logScale: Real } {
  const { logWeight, scaledWeight } = selection;
  const candidates = code.integer(times(selection.parents, selection.regimes));
  const places = code.real(toReal(selection.places));
  const [possible, logScale] = [code.accumulator(0), code.accumulator(LOG_ZERO)];
  code.loop(0, candidates, (candidate) => {
    const own = code.real(load(logWeight(candidate)));
    code.update(possible, add(possible, ifPossible(own, 1)));
    code.update(logScale, maximum(logScale, own));
  });
  // Where there is a place for each, all are kept.
  code.update(logScale, select(less(places, possible), logScale, LOG_ZERO));

  const [least, rest, free] = [0, 0, 0].map((value) => code.accumulator(value));
  code.repeat(() => {
    code.loop(0, candidates, (candidate) => {
      const own = code.real(load(logWeight(candidate)));
      const isAbove = less(logScale, own);
      const scaled = exp(code, select(isAbove, 0, subtract(own, logScale)));
      code.store(scaledWeight(candidate), select(isAbove, KEPT, ifPossible(own, scaled)));
    });
    const split = lowerThreshold(code, candidates, scaledWeight, places);
    code.update(least, split.least);
    code.update(rest, split.rest);
    code.update(free, split.free);

    const isLost = code.real(
      [isBelow(places, possible), isBelow(0, free), isBelow(rest, LEAST_REST)].reduce(multiply),
    );
    const anyLost = code.anyLane(isLost);
    code.when(anyLost, () => {
      const largest = code.accumulator(LOG_ZERO);
      code.loop(0, candidates, (candidate) => {
        const inDoubt = less(load(scaledWeight(candidate)), least);
        code.update(largest, maximum(largest, select(inDoubt, load(logWeight(candidate)), LOG_ZERO)));
      });
      code.update(logScale, select(less(0, isLost), largest, logScale));
    });
    return anyLost;
  });
  return { least, rest, free, logScale };
}

/** Sets c to the rest's weight for each free place, until that keeps no more. It takes a few passes, and no sorting. */
function lowerThreshold(
  code: Code,
  candidates: Int,
  weightOf: Selection['scaledWeight'],
  places: Real,
): Split {
  const [least, rest, free] = [code.accumulator(KEPT / 2), code.accumulator(0), code.accumulator(0)];
  const freeBefore = code.accumulator(add(places, 1));
  code.repeat(() => {
    code.update(rest, 0);
    code.update(free, places);
    code.loop(0, candidates, (candidate) => {
      const weight = code.real(load(weightOf(candidate)));
      code.update(rest, add(rest, select(less(weight, least), weight, 0)));
      code.update(free, subtract(free, select(less(weight, least), 0, 1)));
    });
    const goesOn = code.real(
      [isBelow(free, freeBefore), isBelow(0, free), isBelow(LEAST_REST / 2, rest)].reduce(multiply),
    );
    const next = code.real(select(less(0, goesOn), divide(rest, maximum(free, 1)), least));
    code.update(least, select(less(next, least), next, least));
    code.update(freeBefore, free);
    return code.anyLane(goesOn);
  });
  return { least, rest, free };
}

/**
 * Writes each survivor's number, and counts them. Going regime by regime keeps the paths sorted by their newest
 * regimes, so that the systematic draw gives each recent history its due to within one place.
 */
function drawSurvivors(code: Code, selection: Selection, { least, free }: Split, threshold: Real): Real {
  const { parents, regimes, scaledWeight, survivor, uniform } = selection;
  const places = code.real(toReal(selection.places));
  const [count, left] = [code.accumulator(0), code.accumulator(free)];
  const toNextDraw = code.accumulator(multiply(uniform, threshold));
  const first = survivor(0).candidate;
  code.loop(0, regimes, (regime) => {
    code.loop(0, parents, (parent) => {
      const candidate = code.integer(plus(times(parent, regimes), regime));
      const weight = code.real(load(scaledWeight(candidate)));
      const inDoubt = less(weight, least);
      code.update(toNextDraw, subtract(toNextDraw, select(inDoubt, weight, 0)));
      // Rounding must neither draw too many, nor one that has no weight.
      const due = select(less(toNextDraw, 0), multiply(isBelow(0, left), isBelow(0, weight)), 0);
      const drawn = code.real(select(inDoubt, due, 0));
      code.update(toNextDraw, add(toNextDraw, multiply(drawn, threshold)));
      code.update(left, subtract(left, drawn));

      // One that does not survive is overwritten by the next.
      code.scatter({ first, stride: survivorLayout.size, item: count }, toReal(candidate));
      code.update(count, select(less(count, places), add(count, select(inDoubt, drawn, 1)), count));
    });
  });
  return count;
}

function describeSurvivors(code: Code, selection: Selection, count: Real, logThreshold: Real): void {
  const { regimes, stride, survivor } = selection;
  const firstCandidate = code.real(load(survivor(0).candidate));
  const first = selection.logWeight(0);
  code.loop(0, selection.slots, (slot) => {
    const own = survivor(slot);
    const isTaken = less(code.real(toReal(slot)), count);
    const candidate = code.real(select(isTaken, load(own.candidate), firstCandidate));
    const parent = code.real(round(subtract(divide(add(candidate, 0.5), regimes), 0.5)));
    code.store(own.candidate, candidate);
    code.store(own.parent, parent);
    code.store(own.regime, subtract(candidate, multiply(parent, regimes)));
    code.gather(own.logWeight, { first, stride, item: candidate }, 1);
    code.store(own.logWeight, select(isTaken, maximum(load(own.logWeight), logThreshold), LOG_ZERO));
  });
}

/** The value for each lane's own regime. */
export function ofRegime(regime: Real, values: readonly Real[]): Real {
  return values.reduce((below, value, index) => select(less(regime, index), below, value));
}

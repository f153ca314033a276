// Sums over the samples of a pack, and over the packs of a device, in the order of `numerics/pairwise.ts`.
import { indices } from '../../../../numerics/linear-algebra.js';
import type { Code } from '../../../codegen/builder.js';
import { minus, plus, quotient, times, type Int, type IntVariable } from '../../../codegen/integers.js';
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
import { recurrence, type Sequence } from '../../../codegen/sequences.js';
import { POOLED_SUMS } from '../../../pooling.js';
import type { Lane } from '../lane.js';
import { countStreams, KEY_WORDS, outcomeLayout } from '../shape.js';
import { PASS } from '../tables.js';

/** The two parts of a series. */
export const [VALUE, SQUARE] = [0, 1] as const;
const UNROLLED_LANES = 4;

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

/** One stretch's series in the making. Lanes are the innermost loop, which a compiler turns into vectors. */
export class Stretch {
  readonly code: Code;
  private readonly from: Int;
  private readonly to: Int;
  private readonly share: Real;
  private readonly counted: Sequence;
  /** [slot][value or square][lane]. A chain takes a slot, and so does each of its regimes. */
  private readonly sums: Sequence;
  /** Where the next series goes among the pooled sums. */
  private readonly next: IntVariable;

  constructor(
    readonly pack: Lane,
    stretch: Int,
  ) {
    const { code, shape } = pack;
    this.code = code;
    [this.from, this.to] = (['stretchFrom', 'stretchTo'] as const).map((list) =>
      code.integer(PASS.item(list, stretch)),
    );
    this.share = code.real(divide(1, toReal(minus(this.to, this.from))));
    this.sums = this.byLane(2 * (1 + Math.max(1, ...shape.chains.map(({ size }) => size))));
    this.counted = this.byLane();
    this.eachLane((lane, at) => this.counted.set(at, load(lane.outcome().counted)));
    this.next = code.register(
      plus(1, times(times(stretch, PASS.count('estimates')), times(PASS.count('series'), POOLED_SUMS))),
    );
  }

  /** Temporaries, so many for each lane. */
  byLane(count: number = 1): Sequence {
    return recurrence(this.code, count * this.pack.shape.lanes, 0).sequence();
  }

  eachLane(write: (lane: Lane, at: Int) => void): void {
    const { lanes } = this.pack.shape;
    recurrence(this.code, lanes, UNROLLED_LANES).each(0, lanes, (at) => write(this.pack.other(at), at));
  }

  add(slot: Int, part: typeof VALUE | typeof SQUARE, at: Int, term: Real): void {
    const place = this.placeOf(slot, part, at);
    this.sums.set(place, add(this.sums.get(place), term));
  }

  /** Writes the next `slots` series. `addPeriod` adds one period to them. A length's value is the root of its mean square. */
  pool(slots: Int, addPeriod: (period: Int) => void, { isLength = false } = {}): void {
    const { code, sums } = this;
    const forSlots = (write: (slot: Int) => void): void =>
      slots === 1 ? write(0) : code.loop(0, slots, write);
    forSlots((slot) =>
      this.eachLane((_, at) => [VALUE, SQUARE].forEach((part) => sums.set(this.placeOf(slot, part, at), 0))),
    );
    code.loop(this.from, this.to, addPeriod);
    forSlots((slot) => {
      this.eachLane((_, at) => {
        const [value, square] = [VALUE, SQUARE].map((part) => this.placeOf(slot, part, at));
        const meanAt = (place: Int): Real =>
          select(less(0, this.counted.get(at)), multiply(this.share, sums.get(place)), 0);
        sums.set(square, meanAt(square));
        sums.set(value, isLength ? sqrt(sums.get(square)) : meanAt(value));
      });
      const start = this.pack.pointer('pooled', code.register(this.next));
      for (const part of [VALUE, SQUARE]) {
        const own = indices(this.pack.shape.lanes).map((at) =>
          code.real(sums.get(this.placeOf(slot, part, at))),
        );
        code.store(advance(start, 2 * part), pairwise(own));
        code.store(advance(start, 2 * part + 1), pairwise(own.map((value) => multiply(value, value))));
      }
      code.updateInteger(this.next, plus(this.next, POOLED_SUMS));
    });
  }

  private placeOf(slot: Int, part: number, at: Int): Int {
    return plus(times(plus(times(slot, 2), part), this.pack.shape.lanes), at);
  }
}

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

// Deals a routine's steps out to legs and parts. A step may follow those of earlier legs, and those of its own part.
import { indices, maximum, minimum, sum } from '../../../numerics/linear-algebra.js';
import type { Order } from './order.js';
import type { Step } from './steps.js';

export const PARTS = 4;
/** A barrier takes about as long as so many operations. */
export const BARRIER_OPERATIONS = 30;
/** Each of these is tried as the share of a routine's operations that a part may take in one leg. */
const SHARES = [1 / 4, 1 / 6, 1 / 8, 1 / 11, 1 / 16, 1 / 24, 1 / 40];
/** A part may take this multiple of its share, to finish what it has begun. */
const OVERRUN = 1.3;

/** Holds the legs so far, and the number of values in them that are still to be read. */
class Dealer {
  readonly legs: Step[][][] = [];
  private readonly partOf = new Map<Step, Step[]>();
  /** Counts, for each step, its readers that have no part yet. */
  private readonly waiting: Map<Step, number>;
  private live = 0;

  constructor(private readonly order: Order) {
    this.waiting = new Map(order.byNeed.map((step) => [step, order.behind.get(step)!.length]));
  }

  left(): Step[] {
    return this.order.byNeed.filter((step) => !this.partOf.has(step));
  }

  keep(leg: Step[][]): void {
    for (const part of leg) for (const step of part) this.assign(step, part);
    this.legs.push(leg);
  }

  /**
   * Drafts a leg. Each part takes the first steps that are ready, and follows them up at once, so that few values outlive
   * it. It then gives back its last steps, until at most `most` values are alive, or no more than before.
   */
  draft(steps: readonly Step[], budget: number, most: number): Step[][] {
    const { before, behind } = this.order;
    const leg = indices(PARTS).map((): Step[] => []);
    for (const part of leg) {
      const limit = Math.max(most, this.live);
      let [spent, kept] = [0, 0];
      const isDone = (step: Step): boolean => {
        const owner = this.partOf.get(step);
        return owner !== undefined && (owner === part || !leg.includes(owner));
      };
      const take = (step: Step): void => {
        if (this.partOf.has(step) || !before.get(step)!.every(isDone)) return;
        this.assign(step, part);
        part.push(step);
        spent += step.operations;
        for (const next of behind.get(step)!)
          if (spent < OVERRUN * budget || (next.stores && next.operations === 1)) take(next);
      };
      for (const step of steps) {
        if (spent >= budget) break;
        take(step);
        if (this.live <= limit) kept = part.length;
      }
      this.giveBack(part.splice(kept));
    }
    this.giveBack(leg.flat());
    return leg;
  }

  private assign(step: Step, part: Step[]): void {
    this.partOf.set(step, part);
    this.count(step, 1);
  }

  private giveBack(steps: readonly Step[]): void {
    for (const step of steps.toReversed()) {
      this.count(step, -1);
      this.partOf.delete(step);
    }
  }

  private count(step: Step, sign: 1 | -1): void {
    this.live += sign * step.outputs.length;
    for (const earlier of this.order.before.get(step)!) {
      const readers = this.waiting.get(earlier)!;
      this.waiting.set(earlier, readers - sign);
      if (Math.min(readers, readers - sign) === 0) this.live -= sign * earlier.outputs.length;
    }
  }
}

export const operationsOf = (steps: readonly Step[]): number =>
  sum(steps.map(({ operations }) => operations));

/** Gives the share of a leg's time in which a part computes. */
function yieldOf(leg: readonly Step[][]): number {
  const times = leg.map(
    (part) => operationsOf(part) + new Set(part.flatMap(({ inputs }) => [...inputs])).size / 2,
  );
  return operationsOf(leg.flat()) / PARTS / (maximum(times) + BARRIER_OPERATIONS);
}

/** Deals out all the steps, and keeps at most `most` values alive where it can. */
export function deal(order: Order, most: number): Step[][][] {
  const dealer = new Dealer(order);
  const loads = order.byNeed.filter((step) => step.loads && order.before.get(step)!.length === 0);
  if (loads.length > 0)
    dealer.keep(indices(PARTS).map((part) => loads.filter((_, at) => at % PARTS === part)));

  const total = operationsOf(order.byNeed);
  for (let left = dealer.left(); left.length > 0; left = dealer.left()) {
    const drafts = SHARES.map((share) => dealer.draft(left, share * total, most));
    const [best] = drafts.sort((first, second) => yieldOf(second) - yieldOf(first));
    const isStuck =
      operationsOf(best.flat()) < Math.min(BARRIER_OPERATIONS, operationsOf(left)) ||
      best.flat().length === 0;
    dealer.keep(isStuck ? dealer.draft(left, minimum(SHARES) * total, Infinity) : best);
  }
  return dealer.legs;
}

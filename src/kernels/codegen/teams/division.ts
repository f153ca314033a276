// Deals a routine's steps out to legs and parts. A step may follow those of earlier legs, and those of its own part.
import { indices, maximum, minimum, sum } from '../../../numerics/linear-algebra.js';
import type { Step, Steps } from './steps.js';

export const PARTS = 4;
/** A value that so many steps read is loaded from global memory once, and then passed on like a computed one. */
const OFTEN_READ = 6;
/** A barrier takes about as long as so many operations. */
const BARRIER_OPERATIONS = 30;
/** Each of these is tried as the share of a routine's operations that a part may take in one leg. */
const SHARES = [1 / 4, 1 / 6, 1 / 8, 1 / 11, 1 / 16, 1 / 24, 1 / 40];
/** A part may take this multiple of its share, to finish what it has begun. */
const OVERRUN = 1.3;
/** Each of these is tried as the share of the exchange that work may fill before it is needed. */
const FULLNESS = [1, 0.9, 0.85, 0.8, 0.7];

export interface Division {
  /** [leg][part] */
  readonly legs: readonly (readonly (readonly Step[])[])[];
  /** By the value that they give, these steps are taken by each part that needs them. */
  readonly repeated: ReadonlyMap<string, Step>;
  /** Each value that another leg reads has a place in the exchange. */
  readonly places: ReadonlyMap<string, number>;
  readonly size: number;
  /** The operations and loads of the longest part of each leg, and the barriers. */
  readonly time: number;
}

interface Graph {
  readonly before: ReadonlyMap<Step, readonly Step[]>;
  readonly behind: ReadonlyMap<Step, readonly Step[]>;
  readonly repeated: Division['repeated'];
  /** Each step comes just before the first store that needs it. Steps that no store needs are left out. */
  readonly byNeed: readonly Step[];
}

const isSingle = ({ statements: [first, ...rest], operations }: Step): boolean =>
  rest.length === 0 &&
  operations === 1 &&
  first.kind === 'declare' &&
  typeof first.value === 'object' &&
  first.value.kind === 'multiply' &&
  [first.value.left, first.value.right].every((side) => typeof side === 'object' && side.kind === 'variable');

function graphOf({ steps, written }: Steps): Graph {
  const sources = new Map(steps.flatMap((step) => step.outputs.map((name) => [name, step] as const)));
  const needs = (step: Step): Step[] => [
    ...[...step.inputs].map((name) => sources.get(name)!),
    ...step.after,
  ];
  const needed = new Set<Step>();
  const readers = new Map<Step, Step[]>(steps.map((step) => [step, []]));
  function visit(step: Step): void {
    if (needed.has(step)) return;
    for (const earlier of new Set(needs(step))) {
      visit(earlier);
      readers.get(earlier)!.push(step);
    }
    needed.add(step);
  }
  steps.filter(({ stores }) => stores).forEach(visit);

  const repeated = new Set<Step>();
  const isRepeated = (step: Step): boolean => repeated.has(step);
  for (const step of needed) {
    const isOftenRead = (one: Step): boolean => readers.get(one)!.length >= OFTEN_READ;
    if (step.loads !== undefined) {
      if (!written.has(step.loads) && !isOftenRead(step)) repeated.add(step);
    } else if (
      isSingle(step) &&
      needs(step).every((one) => !isRepeated(one) && readers.get(one)!.length > 1)
    ) {
      // A single operation on values that are passed on anyway is done again, and takes no place of its own.
      repeated.add(step);
      for (const reader of readers.get(step)!) {
        for (const name of step.inputs) reader.inputs.add(name);
        for (const earlier of needs(step))
          if (!readers.get(earlier)!.includes(reader)) readers.get(earlier)!.push(reader);
      }
    }
  }
  for (const [step, own] of readers)
    readers.set(
      step,
      own.filter((reader) => !isRepeated(reader)),
    );
  const byNeed = [...needed].filter((step) => !isRepeated(step));
  return {
    before: new Map(
      byNeed.map((step) => [step, [...new Set(needs(step))].filter((one) => !isRepeated(one))]),
    ),
    behind: readers,
    repeated: new Map([...needed].filter(isRepeated).map((step) => [step.outputs[0], step])),
    byNeed,
  };
}

/** Holds the legs so far, and the number of values in them that are still to be read. */
class Dealer {
  readonly legs: Step[][][] = [];
  private readonly partOf = new Map<Step, Step[]>();
  /** Counts, for each step, its readers that have no part yet. */
  private readonly waiting: Map<Step, number>;
  private live = 0;

  constructor(private readonly graph: Graph) {
    this.waiting = new Map(graph.byNeed.map((step) => [step, graph.behind.get(step)!.length]));
  }

  left(): Step[] {
    return this.graph.byNeed.filter((step) => !this.partOf.has(step));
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
    const { before, behind } = this.graph;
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
    for (const earlier of this.graph.before.get(step)!) {
      const readers = this.waiting.get(earlier)!;
      this.waiting.set(earlier, readers - sign);
      if (Math.min(readers, readers - sign) === 0) this.live -= sign * earlier.outputs.length;
    }
  }
}

const operationsOf = (steps: readonly Step[]): number => sum(steps.map(({ operations }) => operations));

/** Gives the share of a leg's time in which a part computes. */
function yieldOf(leg: readonly Step[][]): number {
  const times = leg.map(
    (part) => operationsOf(part) + new Set(part.flatMap(({ inputs }) => [...inputs])).size / 2,
  );
  return operationsOf(leg.flat()) / PARTS / (maximum(times) + BARRIER_OPERATIONS);
}

/** Deals out all the steps, and keeps at most `most` values alive where it can. */
function deal(graph: Graph, most: number): Step[][][] {
  const dealer = new Dealer(graph);
  const loads = graph.byNeed.filter((step) => step.loads && graph.before.get(step)!.length === 0);
  if (loads.length > 0)
    dealer.keep(indices(PARTS).map((part) => loads.filter((_, at) => at % PARTS === part)));

  const total = operationsOf(graph.byNeed);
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

/** A place is free again after the last leg that reads it, or at once for the part that alone reads it then. */
function place(legs: Step[][][], repeated: Division['repeated']): Division {
  const lastReaders = new Map<string, { leg: number; parts: Set<Step[]> }>();
  legs.forEach((parts, leg) => {
    for (const part of parts) {
      for (const name of part.flatMap(({ inputs }) => [...inputs])) {
        if (lastReaders.get(name)?.leg !== leg) lastReaders.set(name, { leg, parts: new Set() });
        lastReaders.get(name)!.parts.add(part);
      }
    }
  });

  const places = new Map<string, number>();
  const free: number[] = [];
  let [size, time] = [0, 0];
  legs.forEach((parts, leg) => {
    const freed = new Set<number>();
    const times = parts.map((part) => {
      const [held, own]: [Set<string>, number[]] = [new Set(), []];
      let moves = 0;
      for (const { inputs, outputs } of part) {
        for (const name of inputs) {
          if (held.has(name)) continue;
          held.add(name);
          moves++;
          const last = lastReaders.get(name)!;
          if (!places.has(name) || last.leg > leg) continue;
          if (last.parts.size === 1) own.push(places.get(name)!);
          else freed.add(places.get(name)!);
        }
        for (const name of outputs) {
          held.add(name);
          if ((lastReaders.get(name)?.leg ?? leg) === leg) continue;
          places.set(name, own.pop() ?? free.pop() ?? size++);
          moves++;
        }
      }
      for (const at of own) freed.add(at);
      return moves + sum(part.map(({ operations }) => operations));
    });
    free.push(...freed);
    time += maximum(times) + BARRIER_OPERATIONS;
  });
  return { legs, repeated, places, size, time };
}

/** Tries several divisions. It gives the quickest whose exchange has at most `room` places, or else the smallest. */
export function divideSteps(steps: Steps, room: number): Division {
  const graph = graphOf(steps);
  const tried = FULLNESS.map((fullness) => place(deal(graph, fullness * room), graph.repeated));
  const excess = ({ size }: Division): number => Math.max(0, size - room);
  return tried.sort((first, second) => excess(first) - excess(second) || first.time - second.time)[0];
}

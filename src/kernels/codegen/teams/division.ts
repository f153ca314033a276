// Chooses how a routine is divided, and gives each value that passes between legs a place in the exchange.
import { maximum } from '../../../numerics/linear-algebra.js';
import { BARRIER_OPERATIONS, deal, operationsOf } from './dealing.js';
import { orderOf, type Order } from './order.js';
import type { Step, Steps } from './steps.js';

/** Each of these is tried as the share of the exchange that work may fill before it is needed. */
const FULLNESS = [1, 0.9, 0.85, 0.8, 0.7];

export interface Division {
  /** [leg][part] */
  readonly legs: readonly (readonly (readonly Step[])[])[];
  readonly repeated: Order['repeated'];
  /** Each value that another leg reads has a place in the exchange. */
  readonly places: ReadonlyMap<string, number>;
  readonly size: number;
  /** The operations and loads of the longest part of each leg, and the barriers. */
  readonly time: number;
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
      return moves + operationsOf(part);
    });
    free.push(...freed);
    time += maximum(times) + BARRIER_OPERATIONS;
  });
  return { legs, repeated, places, size, time };
}

/** Tries several divisions. It gives the quickest whose exchange has at most `room` places, or else the smallest. */
export function divideSteps(steps: Steps, room: number): Division {
  const order = orderOf(steps);
  const tried = FULLNESS.map((fullness) => place(deal(order, fullness * room), order.repeated));
  const excess = ({ size }: Division): number => Math.max(0, size - room);
  return tried.sort((first, second) => excess(first) - excess(second) || first.time - second.time)[0];
}

import { indices } from '../../../numerics/linear-algebra.js';
import { reachable, strongComponents } from '../../../numerics/reachability.js';

/** [equation]: the variables that it holds. */
export type Incidence = readonly (readonly number[])[];

/** The variable that each equation determines, and what that variable depends on. */
export interface Blocks {
  /** [variable] */
  readonly equationOf: readonly number[];
  /** [variable]: itself, the variables of its equation, those of their equations, and so on. */
  readonly reach: readonly ReadonlySet<number>[];
  /** The groups of variables that must be solved together. Each depends only on itself and on earlier ones. */
  readonly groups: readonly (readonly number[])[];
}

/** Equations that between them hold fewer variables than their number. */
export interface Surplus {
  readonly equations: readonly number[];
  readonly variables: readonly number[];
}

export function incidenceOf(
  size: number,
  entries: readonly { equation: number; variable: number }[],
): Incidence {
  const held = indices(size).map(() => new Set<number>());
  for (const { equation, variable } of entries) held[equation].add(variable);
  return held.map((variables) => [...variables]);
}

/** The block triangular form of a square system, found from its pattern alone. */
export function findBlocks(incidence: Incidence): Blocks | Surplus {
  const equationOf = incidence.map(() => -1);
  for (const equation of indices(incidence.length)) {
    const tried = new Set<number>();
    if (claimVariable(equation, incidence, equationOf, tried)) continue;
    return {
      equations: [...[...tried].map((variable) => equationOf[variable]), equation],
      variables: [...tried],
    };
  }

  const links = equationOf.map((equation) => incidence[equation]);
  const reach: Set<number>[] = [];
  const groups = strongComponents(links)
    .map(([first, ...others]) => {
      const reached = reachable([first], (variable) => links[variable]);
      for (const member of [first, ...others]) reach[member] = reached;
      return [...reached].filter((variable) => reach[variable] === reached);
    })
    .sort((first, second) => reach[first[0]].size - reach[second[0]].size || first[0] - second[0]);
  return { equationOf, reach, groups };
}

/** Gives the equation a variable of its own, moving other equations to other variables if need be. */
function claimVariable(
  equation: number,
  incidence: Incidence,
  equationOf: number[],
  tried: Set<number>,
): boolean {
  const canFree = (variable: number): boolean =>
    !tried.has(variable) && claimVariable(equationOf[variable], incidence, equationOf, tried.add(variable));
  const held = incidence[equation];
  const claimed = held.find((variable) => equationOf[variable] < 0) ?? held.find(canFree);
  if (claimed !== undefined) equationOf[claimed] = equation;
  return claimed !== undefined;
}

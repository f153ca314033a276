// What a model tells of its estimated parameters: which belong to a chain or a regime, and how they change places
// when two regimes exchange their names. The searches only take starting points from this, so it need not be exact.
import { regimeInputs } from '../../models/file/specification.js';
import type { Model } from '../../models/model.js';
import { preparedOf } from '../../models/variants.js';
import { indices, sum, type Vector } from '../../numerics/linear-algebra.js';
import { isOrdered, type ParameterSpace } from '../parameters.js';

/** Relabelling tries no more than this many namings of the regimes. */
const MOST_NAMINGS = 200;

/** One parameter takes a number plus or minus other parameters. */
interface Assignment {
  readonly target: number;
  readonly constant: number;
  readonly sign: 1 | -1;
  readonly sources: readonly number[];
}

/** Two regimes exchange their values in parts: one for each thing that switches, and one for the transitions. */
export type Swap = readonly (readonly Assignment[])[];

export interface Labels {
  /** A block is the parameters of one chain, or of one of its regimes. */
  readonly blocks: readonly (readonly number[])[];
  readonly swaps: readonly Swap[];
}

type Rows = Model['transitions'][number];

const copy = (target: number, source: number): Assignment => ({
  target,
  constant: 0,
  sign: 1,
  sources: [source],
});

function exchange(first: readonly number[], second: readonly number[]): Assignment[] {
  if (first.length !== second.length) return [];
  return first.flatMap((own, at) =>
    own === second[at] ? [] : [copy(own, second[at]), copy(second[at], own)],
  );
}

/** A probability takes that of the renamed move, which may be the rest of its row. */
function swapTransitions(
  rows: Rows,
  rename: (regime: number) => number,
  names: readonly string[],
): Assignment[] {
  const indexOf = (entry: number | string): number => names.indexOf(String(entry).trim());
  const namedIn = (entry: number | string): number[] =>
    String(entry)
      .split(/[^\p{L}\p{N}_]+/u)
      .map(indexOf)
      .filter((index) => index >= 0);
  return rows.flatMap((row, from) => {
    const other = rows[rename(from)];
    if (!row.some((entry) => indexOf(entry) >= 0)) {
      const [own, renamed] = [namedIn(row[from]), namedIn(other[rename(from)])];
      return own.length === renamed.length ? own.map((target, at) => copy(target, renamed[at])) : [];
    }
    return row.flatMap((entry, to): Assignment[] => {
      const [target, source] = [indexOf(entry), other[rename(to)]];
      if (target < 0 || namedIn(source).length === 0) return [];
      if (indexOf(source) >= 0) return [copy(target, indexOf(source))];
      const constant = 1 - sum(other.filter((one) => typeof one === 'number'));
      return [{ target, constant, sign: -1, sources: other.map(indexOf).filter((index) => index >= 0) }];
    });
  });
}

/** `names` are what the model calls the estimated parameters. */
export function findLabels(model: Model, names: readonly string[]): Labels {
  const estimated = (some: readonly string[]): number[] =>
    some.map((name) => names.indexOf(name)).filter((index) => index >= 0);
  const blocks: number[][] = [];
  const swaps: Swap[] = [];
  for (const [chain, rows] of model.transitions.entries()) {
    const { specification, layout } = preparedOf(model);
    const inputs = regimeInputs(specification.base, layout.chains[chain]).map((entries) =>
      entries.map(estimated),
    );
    const byRegime = inputs.map((entries, regime) => [
      ...new Set([...entries.flat(), ...estimated(rows[regime].join(' ').split(/[^\p{L}\p{N}_]+/u))]),
    ]);
    const own = byRegime.map((members) =>
      members.filter((one) => !byRegime.every((all) => all.includes(one))),
    );
    blocks.push([...new Set(own.flat())], ...own);
    for (const second of rows.keys()) {
      for (const first of indices(second)) {
        const rename = (regime: number): number =>
          regime === first ? second : regime === second ? first : regime;
        const parts = inputs[first].map((entry, at) => exchange(entry, inputs[second][at]));
        swaps.push([...parts, swapTransitions(rows, rename, names)].filter((part) => part.length > 0));
      }
    }
  }
  return {
    blocks: blocks.filter((block) => block.length > 0),
    swaps: swaps.filter((swap) => swap.length > 0),
  };
}

export function applySwap(swap: Swap, values: Vector): Vector {
  const swapped = values.slice();
  for (const { target, constant, sign, sources } of swap.flat())
    swapped[target] = constant + sign * sum(sources.map((source) => values[source]));
  return swapped;
}

/** Renames the regimes by the fewest swaps that keep the orderings, or else so that the fewest are broken. */
export function inOrder(space: ParameterSpace, { swaps }: Labels, values: Vector): Vector {
  const keyOf = (naming: Vector): string => naming.map((value) => value.toPrecision(10)).join();
  const namings = new Map([[keyOf(values), values]]);
  for (const naming of namings.values()) {
    if (isOrdered(space, naming)) return naming;
    for (const swapped of namings.size < MOST_NAMINGS ? swaps.map((swap) => applySwap(swap, naming)) : [])
      if (!namings.has(keyOf(swapped))) namings.set(keyOf(swapped), swapped);
  }
  const broken = (naming: Vector): number =>
    space.orderings.filter(({ above, below }) => naming[above] < naming[below]).length;
  return [...namings.values()].reduce((best, naming) => (broken(naming) < broken(best) ? naming : best));
}

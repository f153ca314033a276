import type { Matrix } from '../../../../numerics/linear-algebra.js';

/** Probabilities that differ by no more than this differ by the rounding of a product of chains. */
const ROUNDING = 1e-14;

/** Regimes gathered into groups that form a Markov chain of their own. */
export interface Lumping {
  /** [regime] */
  readonly groupOf: readonly number[];
  /** [group]: its first regime. */
  readonly leaders: readonly number[];
  /** [from group][to group] */
  readonly transition: Matrix;
}

export function groupBy(
  count: number,
  areAlike: (first: number, second: number) => boolean,
): Omit<Lumping, 'transition'> {
  const [groupOf, leaders]: number[][] = [[], []];
  for (let regime = 0; regime < count; regime++) {
    const group = leaders.findIndex((leader) => areAlike(leader, regime));
    groupOf.push(group >= 0 ? group : leaders.push(regime) - 1);
  }
  return { groupOf, leaders };
}

/** The fewest groups whose members are alike and also expect the same future: they have the same solution. */
export function lumpRegimes(
  transition: Matrix,
  areAlike: (first: number, second: number) => boolean,
): Lumping {
  let groups = groupBy(transition.length, areAlike);
  for (;;) {
    const { groupOf, leaders } = groups;
    const chances = transition.map((row) => {
      const sums = leaders.map(() => 0);
      row.forEach((chance, next) => (sums[groupOf[next]] = sums[groupOf[next]] + chance));
      return sums;
    });
    groups = groupBy(
      transition.length,
      (first, second) =>
        groupOf[first] === groupOf[second] &&
        chances[first].every((chance, group) => Math.abs(chance - chances[second][group]) <= ROUNDING),
    );
    if (groups.leaders.length === leaders.length)
      return { groupOf, leaders, transition: leaders.map((leader) => chances[leader]) };
  }
}

import { column, matrix, merge, outer, range } from './gaussian.js';

export const transitionInto = (system, period) => system.schedule?.transition?.[period] ?? system.transition;

/** One regime's matrices, with what the schedule puts into them in one period. */
export function matricesAt({ matrices, schedule }, period, regime) {
  const own = { ...matrices[regime] };
  for (const name of ['c_y', 'c_alpha']) own[name] = schedule?.[name]?.[period][regime] ?? own[name];
  for (const entry of schedule?.entries ?? []) {
    if (entry.regime === regime)
      own[entry.matrix] = own[entry.matrix].with(
        entry.row,
        own[entry.matrix][entry.row].with(entry.column, entry.values[period]),
      );
  }
  return own;
}

/** One regime's equations in one period, without the rows of the cells that are missing in `row`. */
export function equationsAt(system, period, regime, row) {
  const { c_y, Z, g, c_alpha, T, R } = matricesAt(system, period, regime);
  const seen = range(row.length).filter((i) => !Number.isNaN(row[i]));
  const keep = (rows) => seen.map((i) => rows[i]);
  return {
    seen,
    y: column(keep(row)),
    c_y: column(keep(c_y)),
    Z: matrix(keep(Z), system.states.length),
    H: outer(matrix(keep(g))),
    c_alpha: column(c_alpha),
    T: matrix(T),
    RR: outer(matrix(R)),
  };
}

/** The initial belief in each regime that has a positive probability. */
export function initialBeliefs({ initial }) {
  return initial.probabilities
    .map((probability, regime) => ({
      regime,
      logProbability: Math.log(probability),
      mean: column(initial.means[regime]),
      covariance: matrix(initial.covariances[regime]),
    }))
    .filter(isReachable);
}

export const isReachable = (belief) => belief.logProbability > -Infinity;

/** The initial moments given the regime of period 1: for a period-0 start, mixed by Pr[s_0 | s_1]. */
export function startGiven(system, firstRegime) {
  const beliefs = initialBeliefs(system);
  if (system.initial.period === 1) return beliefs.find((belief) => belief.regime === firstRegime);
  const Q = transitionInto(system, 0);
  return merge(
    beliefs.map((belief) => ({
      ...belief,
      logProbability: belief.logProbability + Math.log(Q[belief.regime][firstRegime]),
    })),
  );
}

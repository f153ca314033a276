import { indices, pick } from '../../../../numerics/linear-algebra.js';
import { type Blocks, findBlocks, incidenceOf } from '../blocks.js';
import type { Entry, FirstOrderForm } from '../first-order-form.js';

/**
 * What the pattern of the equations says about the solution, whatever the parameter values.
 *
 * The solver's unknown is W = lead · E T, which states the expectations in each equation as a function of today's
 * variables. It has a row for each `forward` equation and a column for each `predictor`.
 */
export interface Sparsity {
  /** The equations that have leads. */
  readonly forward: readonly number[];
  /** The variables that appear with a lag, the predictors first. */
  readonly lagged: readonly number[];
  /** The lagged variables that bear on some expectation. */
  readonly predictors: readonly number[];
  /** The entries of W that need not be zero, as [row, column]. */
  readonly pattern: readonly (readonly [number, number])[];
  /**
   * [equation] and [variable]: their places when current + W is block upper triangular. Elimination in this order
   * never mixes blocks, so the zeros of T and R are exact and a static definition is copied, not solved for.
   */
  readonly rowOf: readonly number[];
  readonly columnOf: readonly number[];
  /** [equation]: its row of W. [variable]: its place in `lagged`. */
  readonly forwardIndex: readonly number[];
  readonly laggedIndex: readonly number[];
  /** The equations that it takes to determine a variable from the past and the shocks. */
  equationsBehind(variable: number): readonly number[];
}

/** Whether the solution for a variable may depend on the lag that an entry of `lag` brings in. */
export type Influence = (variable: number, lag: Entry) => boolean;

/** The usual case: a variable depends only on the equations that it takes to determine it. */
export function recursiveInfluence({ equationOf, reach }: Blocks): Influence {
  const variableOf = placesIn(equationOf, equationOf.length);
  return (variable, { equation }) => reach[variable].has(variableOf[equation]);
}

export function findSparsity(form: FirstOrderForm, influence: Influence): Sparsity {
  const size = form.variables.length;
  const forward = distinct(form.lead.map(({ equation }) => equation));
  const expected = expectationPattern(form, influence);
  const predictors = distinct(forward.flatMap((equation) => expected[equation]));
  const lagged = [...new Set([...predictors, ...form.lag.map(({ variable }) => variable)])];
  const [forwardIndex, laggedIndex] = [placesIn(forward, size), placesIn(lagged, size)];

  const entries = forward.flatMap((equation) =>
    expected[equation].map((variable) => ({ equation, variable })),
  );
  const blocks = findBlocks(incidenceOf(size, [...form.current, ...entries]));
  // Without blocks the matrix is singular in any order, and the solver will say so.
  const variables = 'groups' in blocks ? blocks.groups.flat().reverse() : indices(size);
  const equations = 'groups' in blocks ? variables.map((variable) => blocks.equationOf[variable]) : variables;
  return {
    forward,
    lagged,
    predictors,
    pattern: entries.map(({ equation, variable }) => [forwardIndex[equation], laggedIndex[variable]]),
    rowOf: placesIn(equations, size),
    columnOf: placesIn(variables, size),
    forwardIndex,
    laggedIndex,
    equationsBehind: (variable) =>
      'groups' in blocks ? pick(blocks.equationOf, [...blocks.reach[variable]]) : equations,
  };
}

/** [equation]: the lagged variables on which its leads depend. */
function expectationPattern({ variables, lead, lag }: FirstOrderForm, influence: Influence): number[][] {
  const dependence = variables.map((_, variable) =>
    distinct(lag.filter((entry) => influence(variable, entry)).map((entry) => entry.variable)),
  );
  return incidenceOf(variables.length, lead).map((leads) =>
    distinct(leads.flatMap((variable) => dependence[variable])),
  );
}

function distinct(numbers: readonly number[]): number[] {
  return [...new Set(numbers)].sort((first, second) => first - second);
}

/** The place in the list of each number below `size`, or −1 for one that is not in it. */
function placesIn(list: readonly number[], size: number): number[] {
  const places = indices(size).fill(-1);
  list.forEach((number, place) => (places[number] = place));
  return places;
}

// A solution may be expanded around other points than the steady states that its file gives. The user is told so.
import { listNames, quote } from '../../../../runtime/names.js';
import type { ModFile } from '../mod-file.js';

/** Values that differ by less than this share of their size, or of 1, belong to the same steady state. */
const SAME_POINT = 1e-4;

const differ = (first: number, second: number): boolean =>
  Math.abs(first - second) > SAME_POINT * Math.max(1, Math.abs(first));

export const areSamePoint = (first: Float64Array, second: Float64Array): boolean =>
  !first.some((value, at) => differ(value, second[at]));

/** The variables to which the steady-state block gives a value. */
export function givenVariables({ variables, steadyStateModel }: ModFile): number[] {
  const assigned = new Set(steadyStateModel?.assignments.map(({ name }) => name));
  return [...variables.keys()].filter((at) => assigned.has(variables[at]));
}

function listDepartures(modFile: ModFile, given: Float64Array, used: Float64Array): string {
  const shown = (value: number): number => Number(value.toPrecision(6));
  return listNames(
    givenVariables(modFile)
      .filter((at) => differ(given[at], used[at]))
      .map((at) => `${modFile.variables[at]} = ${shown(used[at])} for ${shown(given[at])}`),
  );
}

/** A warning where a search has replaced the block's values. `contexts` says where each point lies, as "in the regime …". */
export function warnOfSearch(
  modFile: ModFile,
  points: readonly { readonly variable: Float64Array; readonly guess?: Float64Array }[],
  contexts: readonly string[],
): string[] {
  const lists = points.map(({ variable, guess = variable }) => listDepartures(modFile, guess, variable));
  const first = lists.findIndex((list) => list !== '');
  if (first < 0) return [];
  const where = lists.every((list) => list === lists[0]) && lists.length > 1 ? '' : contexts[first];
  return [
    `the values of @steady_state_model do not fit the equations${where && ` ${where}`}, so a search replaced them: ${lists[first]}.`,
  ];
}

/** A warning where `auto` has left the block's values in each regime, `given`, for one point. */
export function warnOfOnePoint(
  modFile: ModFile,
  given: readonly Float64Array[],
  point: Float64Array,
  names: readonly string[],
): string[] {
  const lists = given.map((own) => listDepartures(modFile, own, point));
  const first = lists.findIndex((list) => list !== '');
  if (first < 0) return [];
  return [
    'all regimes are expanded around one point, in place of the steady states that the file gives: ' +
      `${lists[first]} in the regime ${quote(names[first])}. To choose, set "expansion" to regimes or ergodic in a model file.`,
  ];
}

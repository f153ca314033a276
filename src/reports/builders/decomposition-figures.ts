import { columnOf, indices, maximum, pick, sum } from '../../numerics/linear-algebra.js';
import { counted } from '../../runtime/names.js';
import { timeAxis } from '../../data/timeline.js';
import type { Decomposition, FilterResult } from '../../analysis/result.js';
import type { Matrix } from '../../numerics/linear-algebra.js';
import type { Figure, Panel } from '../document/document.js';
import { figure } from './filter-figures.js';

/** There are at most as many bars as colours. */
const MOST_BARS = 8;
/** A part that is nowhere a larger share of a variable than this is rounding error. */
const NEGLIGIBLE = 1e-6;

export const DECOMPOSITION_FIGURES = ['shocks', 'decomposition'] as const;

interface Variable {
  readonly title: string;
  /** [period][part] */
  readonly parts: Matrix;
}

/** The observables come first. One that is a state, with no measurement error, is drawn once. */
function variablesOf({ states, observables }: FilterResult, decomposition: Decomposition): Variable[] {
  const of = (kind: 'states' | 'observables', name: string, at: number): Variable => ({
    title: decomposition.logVariables.includes(name) ? `log of ${name}` : name,
    parts: decomposition[kind].map((period) => period[at]),
  });
  const own = states.map((name, at) => of('states', name, at));
  const seen = observables.map((name, at) => of('observables', name, at));
  const isSame = (first: Variable, second: Variable): boolean =>
    first.parts.every((row, period) => {
      const size = sum(row.map(Math.abs));
      return row.every((value, part) => Math.abs(value - second.parts[period][part]) <= NEGLIGIBLE * size);
    });
  return [
    ...seen,
    ...own.flatMap((state) => {
      const twin = seen.find(({ title }) => title === state.title);
      if (!twin) return [state];
      return isSame(state, twin) ? [] : [{ ...state, title: `${state.title}, the state` }];
    }),
  ];
}

/** The parts that make up each bar, the same in every panel. The least shocks share one, if colours run out. */
function barsOf(
  variables: readonly Variable[],
  names: readonly string[],
  shocks: number,
  drawn: readonly number[],
): { name: string; parts: number[] }[] {
  const shares = variables.map(({ parts }) => {
    const sizes = names.map((_, part) => sum(columnOf(parts, part).map(Math.abs)));
    // The steady state counts a little, so that the rounding of a constant is no share at all.
    const total = sum(pick(sizes, drawn)) + NEGLIGIBLE * sum(sizes);
    return sizes.map((size) => size / (total || 1));
  });
  const weight = (part: number): number => sum(columnOf(shares, part));
  const present = drawn.filter((part) => maximum(columnOf(shares, part)) > NEGLIGIBLE);
  const excess = present.length - MOST_BARS;
  const ranked = present
    .filter((part) => part < shocks)
    .sort((first, second) => weight(first) - weight(second));
  const least = excess > 0 ? ranked.slice(0, excess + 1) : [];
  return [
    ...present.filter((part) => !least.includes(part)).map((part) => ({ name: names[part], parts: [part] })),
    ...(least.length > 0 ? [{ name: counted(least.length, 'other shock'), parts: least }] : []),
  ];
}

/** The smoothed shocks, and each variable as a stack of its parts. */
export function decompositionFigures(result: FilterResult): Figure[] {
  const { decomposition, shocks, smoothed } = result;
  if (!decomposition || !shocks || !smoothed?.shocks) return [];
  const sizes = smoothed.shocks;
  const { label, x } = timeAxis(result);
  const variables = variablesOf(result, decomposition);
  // The steady state follows the shocks and the start.
  const drawn = indices(decomposition.parts.length).filter((part) => part !== shocks.length + 1);
  const bars = barsOf(variables, decomposition.parts, shocks.length, drawn);

  const shockPanel = (title: string, shock: number): Panel => ({
    title,
    xLabel: label,
    series: [{ name: 'smoothed', x, y: columnOf(sizes, shock), style: 'bars' }],
  });
  function stackedPanel({ title, parts }: Variable): Panel {
    const total = (which: readonly number[]): number[] => parts.map((row) => sum(pick(row, which)));
    return {
      title,
      xLabel: label,
      series: [
        ...bars.map(({ name, parts: own }) => ({ name, x, y: total(own), style: 'bars' as const })),
        { name: 'all parts', x, y: total(drawn), reference: true },
      ],
    };
  }
  const note = 'The line is the smoothed path less the steady state, and the bars sum to it.';
  const [shocksId, decompositionId] = DECOMPOSITION_FIGURES;
  return [
    ...figure(shocksId, 'Smoothed shocks', shocks, shockPanel),
    ...figure(decompositionId, 'Historical decomposition', variables, stackedPanel, [note]),
  ];
}

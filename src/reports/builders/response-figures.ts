// Impulse responses: a figure for each shock, with a panel for each variable and a line for each regime.
import type { ImpulseResponse } from '../../analysis/impulse-responses/impulse-responses.js';
import type { ResponseBands } from '../../estimation/bands/responses.js';
import type { Model } from '../../models/model.js';
import { columnOf, indices, maximum, type Vector } from '../../numerics/linear-algebra.js';
import { counted, listNames } from '../../runtime/names.js';
import { paragraph, type Block, type Figure, type Series } from '../document/document.js';
import { auxiliaryStates, labelOf } from '../document/labels.js';
import { createSlugger } from '../document/text.js';
import { figure } from './filter-figures.js';

const MOST_FIGURES = 24;
/** More regimes than this have only the inner band, so that they can be told apart. */
const MOST_WITH_BOTH_BANDS = 2;
/** Beside the largest response to a shock, a smaller one is rounding error. */
const ROUNDING = 1e-10;

interface Variable {
  readonly kind: 'states' | 'observables';
  readonly column: number;
  readonly title: string;
}

interface Drawn {
  readonly model: Model;
  readonly variables: readonly Variable[];
  /** The lines, which are the medians where there are `bands`. */
  readonly responses: readonly ImpulseResponse[];
  readonly bands?: ResponseBands;
}

/** The observables of a DSGE model are among its states, and come first. */
function variablesOf(model: Model): Variable[] {
  const { states, observables, kind } = model;
  const hidden = auxiliaryStates(model);
  const listed = (own: Variable['kind'], names: readonly string[]): Variable[] =>
    names.flatMap((name) => {
      const title =
        labelOf(model, name) +
        (kind !== 'dsge' && own === 'states' && observables.includes(name) ? ', the state' : '');
      return hidden.includes(name) ? [] : [{ kind: own, column: model[own].indexOf(name), title }];
    });
  return kind === 'dsge'
    ? listed('states', [...new Set([...observables, ...states])])
    : [...listed('observables', observables), ...listed('states', states)];
}

const pathOf = (response: ImpulseResponse, { kind, column }: Variable): Vector =>
  columnOf(response[kind], column);

function shockFigure({ model, variables, responses, bands }: Drawn, shock: string, id: string): Figure[] {
  const own = indices(responses.length).filter((at) => responses[at].shock === shock);
  /** [line and then each edge of the bands][period] */
  const pathsOf = (at: number, variable: Variable): Vector[] =>
    (bands ? [responses, bands.q16, bands.q84, bands.q05, bands.q95] : [responses]).map((all) =>
      pathOf(all[at], variable),
    );
  const sizeOf = (variable: Variable): number =>
    maximum(own.flatMap((at) => pathsOf(at, variable).flat().map(Math.abs)));
  const sizes = variables.map(sizeOf);
  const moved = variables.filter((_, at) => sizes[at] > ROUNDING * maximum(sizes));

  // Regimes that respond alike would hide one another, so they share a line.
  const areAlike = (first: number, second: number): boolean =>
    moved.every((variable) => {
      const [left, right] = [first, second].map((at) => pathsOf(at, variable).flat());
      const tolerance = 1e-6 * sizes[variables.indexOf(variable)];
      return left.every((value, at) => Math.abs(value - right[at]) <= tolerance);
    });
  const firsts = own.map((at) => own.find((other) => other === at || areAlike(other, at))!);
  const lines = [...new Set(firsts)].map((at) => {
    const regimes = own.filter((_, place) => firsts[place] === at).map((other) => responses[other].regime);
    const isAll = regimes.length === own.length && responses[at].switchTo === undefined;
    return { at, name: isAll ? (own.length > 1 ? 'all regimes' : '') : listNames(regimes) };
  });

  const hasBoth = lines.length <= MOST_WITH_BOTH_BANDS;
  function seriesOf(variable: Variable): Series[] {
    return lines.flatMap(({ at, name }): Series[] => {
      const [y, ...edges] = pathsOf(at, variable);
      const line = { name, x: indices(y.length), y, style: y.length === 1 ? ('points' as const) : undefined };
      if (!bands) return [line];
      return (hasBoth ? [0, 2] : [0]).map((edge) => ({
        ...line,
        band: { lower: edges[edge], upper: edges[edge + 1] },
      }));
    });
  }
  const isSwitch = responses[own[0]].switchTo !== undefined;
  const still = variables.filter((variable) => !moved.includes(variable)).map(({ title }) => title);
  const notes = [
    ...(isSwitch
      ? ['A line is named for the regime that the switch leaves.']
      : ['The shock is one standard deviation.']),
    ...(bands
      ? [
          `Lines are medians over ${counted(bands.draws, 'draw')}, and bands hold ${hasBoth ? '68% and 90%' : '68%'} of them.`,
        ]
      : []),
    ...(still.length > 0 ? [`${listNames(still)} ${still.length > 1 ? 'do' : 'does'} not respond.`] : []),
  ];
  const title = `Responses to ${isSwitch ? `a ${shock}` : labelOf(model, shock)}`;
  const panelOf = (variable: Variable): Figure['panels'][number] => ({
    title: variable.title,
    xLabel: 'Periods after the impact',
    series: seriesOf(variable),
  });
  return figure(id, title, moved, panelOf, notes);
}

const impulsesOf = (responses: readonly ImpulseResponse[]): string[] => [
  ...new Set(responses.map(({ shock }) => shock)),
];

export function responseFigureIds(responses: readonly ImpulseResponse[]): { id: string; shock: string }[] {
  const slug = createSlugger('responses');
  return impulsesOf(responses)
    .slice(0, MOST_FIGURES)
    .map((shock) => ({ id: slug(`responses-${shock}`), shock }));
}

export function responseFigures(
  model: Model,
  responses: readonly ImpulseResponse[],
  bands?: ResponseBands,
): Block[] {
  const shocks = impulsesOf(responses);
  const drawn = { model, variables: variablesOf(model), responses: bands?.q50 ?? responses, bands };
  const figures = responseFigureIds(responses).flatMap(({ id, shock }) => {
    const own: Block[] = shockFigure(drawn, shock, id);
    return own.length > 0 ? own : [paragraph(`Nothing responds to ${labelOf(model, shock)}.`)];
  });
  const cut = `The first ${MOST_FIGURES} of ${shocks.length} impulses are drawn. The CSV file has all.`;
  return [...figures, ...(shocks.length > MOST_FIGURES ? [paragraph(cut)] : [])];
}

// The part of an estimation's report that is about its sampled posterior.
import { describeSpells } from '../../analysis/filtering/spells.js';
import { withCommas } from '../../runtime/sizes.js';
import type { SampledPosterior, SmoothedAverages } from '../../estimation/posterior-result.js';
import type { EstimationResult } from '../../estimation/result.js';
import { paragraph, type Block, type Figure, type Panel } from '../document/document.js';
import { spanOf } from './estimation-regimes.js';
import { banded, figure } from './filter-figures.js';
import { chainsTable, evidenceTable, marginalsTable, massesTable, runsTable } from './posterior-tables.js';

const FIGURE_IDS = { densities: 'posterior', regimes: 'posterior-regimes', states: 'posterior-states' };
export const POSTERIOR_FIGURES = Object.values(FIGURE_IDS).map((id) => ({ id }));

function densityFigure({ parameters, densities }: SampledPosterior): Figure[] {
  return figure(FIGURE_IDS.densities, 'Prior and posterior densities', parameters, ({ name }, index) => ({
    title: name,
    xLabel: name,
    series: [
      { name: 'posterior', ...densities[index].posterior },
      { name: 'prior', ...densities[index].prior, reference: true },
    ],
  }));
}

interface ShownRegime {
  readonly title: string;
  readonly window: SmoothedAverages;
  readonly mean: readonly number[];
  readonly mcse: readonly number[];
  readonly atMode: readonly number[];
  readonly shading: Panel['shading'];
}

function shownRegimes({ regimes }: EstimationResult, { smoothed }: SampledPosterior): ShownRegime[] {
  return smoothed.flatMap((window, at) =>
    regimes.shown.flatMap(({ chain, regime }, index) => {
      const averaged = window.regimes.find((one) => one.chain === chain && one.regime === regime);
      if (!averaged) return [];
      const { lines, shaded } = regimes.windows[at];
      const shading = regimes.shading === undefined ? undefined : { name: regimes.shading, spans: shaded };
      const title = `${chain}: ${regime}, ${spanOf(window)}`;
      return [
        {
          title,
          window,
          mean: averaged.mean,
          mcse: averaged.mcse,
          atMode: lines[0].probabilities[index],
          shading,
        },
      ];
    }),
  );
}

function regimeFigure(shown: readonly ShownRegime[]): Figure[] {
  const panelOf = ({ title, window: { axis }, mean, atMode, shading }: ShownRegime): Panel => ({
    title,
    xLabel: axis.label,
    yLabel: 'Probability',
    yRange: [0, 1],
    series: [
      { name: 'over the posterior', x: axis.x, y: mean },
      { name: 'at the mode', x: axis.x, y: atMode },
    ],
    shading,
  });
  const figures = figure(FIGURE_IDS.regimes, 'Posterior regime probabilities', shown, panelOf);
  return figures.map((one) => ({ ...one, stacked: true }));
}

/** Where the regimes' names can change places, every probability is one half, and its spells would be noise. */
function datesOf({ title, window: { periods }, mean, mcse }: ShownRegime): string {
  const undecided = mean.filter((probability, at) => Math.abs(probability - 0.5) < 2 * mcse[at]).length;
  const dates =
    2 * undecided > periods.length
      ? `cannot be told from 0.5 in ${undecided} of ${periods.length} periods. To date the regimes, add an ordering that tells them apart`
      : `is ${describeSpells(mean, periods)}`;
  return `Over the posterior, ${title}, ${dates}.`;
}

function stateFigure({ states, axis, draws }: SmoothedAverages): Figure[] {
  const panelOf = ({ name, mean, sd }: SmoothedAverages['states'][number]): Panel => ({
    title: name,
    xLabel: axis.label,
    series: [
      banded(
        'smoothed',
        axis.x,
        mean,
        sd.map((one) => one ** 2),
      ),
    ],
  });
  return figure(FIGURE_IDS.states, 'Posterior smoothed states', states, panelOf, [
    `Over ${withCommas(draws)} draws. Bands reach 1.645 standard deviations either side, with the uncertainty of the parameters in them.`,
  ]);
}

export function posteriorBlocks(
  result: EstimationResult,
  posterior: SampledPosterior,
  figures: boolean,
): Block[] {
  const { converged, runs, modes, smoothed } = posterior;
  const shown = shownRegimes(result, posterior);
  const found = modes.length === 1 ? 'one mode' : `${modes.length} modes`;
  return [
    { kind: 'heading', text: converged ? 'The posterior' : 'The posterior (not converged)' },
    ...(converged ? [paragraph(`${runs.length} independent runs agree, and find ${found}.`)] : []),
    marginalsTable(result, posterior),
    ...(figures ? regimeFigure(shown) : []),
    ...shown.map((one) => paragraph(datesOf(one))),
    ...(figures ? densityFigure(posterior) : []),
    ...(modes.length > 1 ? [massesTable(posterior)] : []),
    evidenceTable(posterior),
    runsTable(result, posterior),
    ...(posterior.method === 'hmc' ? [chainsTable(posterior)] : []),
    ...(figures ? smoothed.slice(0, 1).flatMap(stateFigure) : []),
    { kind: 'heading', text: 'The mode' },
  ];
}

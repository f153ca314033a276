// The figures that show one sample: its paths by period, and its track in the plane.
import type { KeyPath } from '../../../runtime/config/validation.js';
import { unknownName } from '../../../runtime/names.js';
import type { Chain } from '../../../system/system.js';
import type { Dimension, FigureSettings } from '../../config/schema.js';
import type { PathsDesign, TrackDesign } from '../../design.js';
import { except, groupBy, varying, type Chosen, type Grid } from './grid.js';

type PathsSettings = Extract<FigureSettings, { kind: 'paths' }>;

function chooseShade(
  grid: Grid,
  { shade }: PathsSettings,
  chains: readonly Chain[],
  variable: string,
  keyPath: KeyPath,
): PathsDesign['panels'][number]['shade'] {
  if (shade && shade.size > 1) grid.config.refuse(keyPath, 'name one chain.');
  const [name, regime] = shade?.entries().next().value ?? [chains[0]?.name, chains[0]?.regimes[0]];
  if (name === undefined) return undefined;
  const names = chains.map((chain) => chain.name);
  const named = chains[names.indexOf(name)] ?? grid.config.refuse(keyPath, unknownName('chain', name, names));
  if (!named.regimes.includes(regime)) {
    grid.config.refuse(keyPath, unknownName('regime', regime, named.regimes));
  }

  // A chain's own panel shows the regime whose probability it draws.
  const chain = chains[names.indexOf(variable)] ?? named;
  const shaded = chain === named ? regime : chain.regimes[0];
  const label = `${grid.label(chain.name)}: ${grid.label(shaded)}`;
  return { chain: chain.name, regime: chain.regimes.indexOf(shaded), label };
}

export function pathPanels(
  grid: Grid,
  figure: PathsSettings,
  cells: Chosen[],
  chains: readonly Chain[],
  keyPath: KeyPath,
): PathsDesign['panels'] {
  const panelsBy: Dimension[] = [...except(varying(cells), 'estimate', 'variable'), 'variable'];
  return groupBy(cells, panelsBy).map((panel) => {
    const [{ key, pass }] = panel;
    return {
      title: grid.describe(key, panelsBy),
      pass,
      variable: key.variable,
      estimates: groupBy(panel, ['estimate']).map(([{ key: own }]) => ({
        name: own.estimate,
        label: grid.label(own.estimate),
      })),
      shade: chooseShade(grid, figure, chains, key.variable, [...keyPath, 'shade']),
    };
  });
}

/** A panel for each vector of two states and each calibration, with a line for each estimate. */
export function trackPanels(grid: Grid, cells: Chosen[]): TrackDesign['panels'] {
  const panelsBy: Dimension[] = [...varying(cells, ['calibration']), 'variable'];
  const apart = except(varying(cells), ...panelsBy);
  const linesBy: Dimension[] = apart.length > 0 ? apart : ['filter'];
  return groupBy(cells, panelsBy).map((panel) => {
    const states = grid.config.settings.vectors!.get(panel[0].key.variable)!;
    return {
      title: grid.describe(panel[0].key, panelsBy),
      xLabel: grid.label(states[0]),
      yLabel: grid.label(states[1]),
      states,
      lines: groupBy(panel, linesBy).map(([{ key, pass }]) => ({
        pass,
        estimate: key.estimate,
        label: grid.describe(key, linesBy),
      })),
    };
  });
}

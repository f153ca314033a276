import type { Series } from '../document/document.js';

/** How one series is drawn, in every panel of its figure. */
export interface Pen {
  readonly colour: string;
  readonly dash: readonly number[];
  /** An SVG path within the square from −1 to 1. */
  readonly symbol: string;
}

// After Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#6b4c9a', '#8c6d31'];
const DASHES = [[], [6, 3], [2, 3], [8, 3, 2, 3]];
const SYMBOLS = [
  'M-1,0A1,1 0 1 0 1,0A1,1 0 1 0 -1,0Z',
  'M-.9,-.9H.9V.9H-.9Z',
  'M0,-1.1L1.1,.9H-1.1Z',
  'M0,-1.2L1.2,0L0,1.2L-1.2,0Z',
  'M0,1.1L1.1,-.9H-1.1Z',
];
const REFERENCE_PEN: Pen = { colour: '#24292f', dash: [], symbol: SYMBOLS[0] };

export const SHADING_COLOUR = '#e3e6ea';
export const MARK_STROKE = `stroke="${REFERENCE_PEN.colour}" stroke-dasharray="4,3"`;
export const BAND_OPACITY = 0.2;
export const BAR_OPACITY = 0.8;
export const SYMBOL_RADIUS = 4;

export const hasLine = (series: Series): boolean => series.style !== 'points' && series.style !== 'bars';
export const hasPoints = (series: Series): boolean =>
  series.style === 'points' || series.style === 'line-and-points';

/** The names that have the first pen, and the second, in every report. Of two smoothers, the earlier here has it. */
const ESTIMATES = [['updated'], ['smoothed', 'smoothed (posterior)', 'smoothed (paper)']];

/** A pen for each name: the estimates' own, and then in order of first appearance. */
export function choosePens(allSeries: readonly Series[]): (series: Series) => Pen {
  const drawn = new Set(allSeries.filter((series) => !series.reference).map((series) => series.name));
  const estimates = ESTIMATES.map((names) => names.find((name) => drawn.has(name)));
  const names = estimates.some(Boolean) ? [...new Set([...estimates, ...drawn])] : [...drawn];
  return (series) => {
    if (series.reference) return REFERENCE_PEN;
    const index = names.indexOf(series.name);
    return {
      colour: COLOURS[index % COLOURS.length],
      dash: DASHES[Math.floor(index / COLOURS.length) % DASHES.length],
      symbol: SYMBOLS[index % SYMBOLS.length],
    };
  };
}

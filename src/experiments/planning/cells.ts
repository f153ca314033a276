import { withCommas } from '../../runtime/sizes.js';
import type { Config } from '../config/read.js';
import type { CellDesign, Magnitude, Measure } from '../design.js';
import { MAX_MEASURES } from '../limits.js';
import { vectorsOf } from './alignment.js';
import type { DiffusePeriods } from './diffuse.js';
import { estimatesOf, type Pass, type Sweep } from './sweep.js';
import { firstScored } from './variables.js';

const PROBABILITY = { level: 1, spread: 1 };

/** Gathers the numbers that are kept of each sample, each once. */
export class MeasureList {
  readonly measures: Measure[] = [];
  private readonly positions = new Map<string, number>();

  constructor(
    private readonly config: Config,
    private readonly diffuse: DiffusePeriods,
  ) {}

  /** The measure's position in the list. Its periods begin once its variable is no longer diffuse. */
  add({ pass, from, to, estimate, variable, statistic }: Measure): number {
    const first =
      statistic === 'nis'
        ? this.diffuse.firstInnovation(pass)
        : this.diffuse.firstKnown({ pass, estimate, variable });
    const measure = {
      pass,
      from: first < to ? Math.max(from, first) : from,
      to,
      estimate,
      variable,
      statistic,
    };
    const key = JSON.stringify(measure);
    if (!this.positions.has(key)) {
      this.positions.set(key, this.measures.length);
      this.measures.push(measure);
    }
    if (this.measures.length > MAX_MEASURES) {
      const limit = withCommas(MAX_MEASURES);
      this.config.refuse(['variables'], `the results would hold more than the limit of ${limit} figures.`);
    }
    return this.positions.get(key)!;
  }
}

/** The pass's states and vectors, each with its size. */
function magnitudesOf({ alignment, calibration }: Pass): Map<string, Magnitude> {
  const own = alignment.states.map(({ recorded }) => calibration.states[recorded].magnitude);
  const vectors = vectorsOf(calibration, alignment).map(({ name, parts }): [string, Magnitude] => {
    const length = (of: keyof Magnitude): number => Math.hypot(...parts.map(({ state }) => own[state][of]));
    return [name, { level: length('level'), spread: length('spread') }];
  });
  return new Map([
    ...alignment.states.map(({ name }, at): [string, Magnitude] => [name, own[at]]),
    ...vectors,
  ]);
}

export function planCells(config: Config, sweep: Sweep, measures: MeasureList): CellDesign[] {
  const asks = (name: Config['settings']['statistics'][number]): boolean =>
    config.settings.statistics.includes(name);
  const from = firstScored(config);
  const cells: CellDesign[] = [];
  sweep.passes.forEach((own, pass) => {
    const { key, alignment, calibration, outside } = own;
    const windows = [key.length, ...config.settings.scored.filter((periods) => periods < key.length)];
    const magnitudes = magnitudesOf(own);
    const variables = sweep.variables.filter(
      (name) => magnitudes.has(name) || alignment.chains.some((chain) => chain.name === name),
    );

    for (const scored of windows) {
      for (const estimate of estimatesOf(sweep, own)) {
        for (const variable of variables) {
          const add = (statistic: Measure['statistic'], of: string = variable): number =>
            measures.add({ pass, from, to: scored, estimate, variable: of, statistic });
          const [chain, vector] = [!magnitudes.has(variable), calibration.vectors.has(variable)];
          cells.push({
            key: { ...key, scored, estimate, variable },
            pass,
            chain,
            magnitude: magnitudes.get(variable) ?? PROBABILITY,
            measures: {
              rmse: add('rmse'),
              ...(asks('bias') && !vector && { bias: add('error') }),
              ...(asks('classification') && chain && { classification: add('hits') }),
              // An outside filter gives no variances.
              ...(asks('coverage') && !chain && !vector && !outside && { coverage: add('hits') }),
              ...(asks('nees') && !chain && !outside && { nees: add('nees', ''), rank: add('rank', '') }),
              ...(asks('nis') && estimate === 'updated' && !outside && { nis: add('nis', '') }),
            },
            ...(asks('delay') &&
              chain && {
                ratios: { delay: [add('delay'), add('detected')], missed: [add('missed'), add('switches')] },
              }),
          });
        }
      }
    }
  });
  if (asks('delay') && !cells.some(({ chain }) => chain))
    config.refuse(['statistics'], 'delay is of chains, but no filter estimates one that is scored.');
  return cells;
}

import { withCommas } from '../../runtime/sizes.js';
import type { Config } from '../config/read.js';
import type { CellDesign, Measure } from '../design.js';
import { MAX_MEASURES } from '../limits.js';
import type { DiffusePeriods } from './diffuse.js';
import type { Sweep } from './sweep.js';

const PROBABILITY = { level: 1, spread: 1 };

/** Gathers the numbers that are kept of each sample, each once. */
export class MeasureList {
  readonly measures: Measure[] = [];
  private readonly positions = new Map<string, number>();

  constructor(
    private readonly config: Config,
    readonly diffuse: DiffusePeriods,
  ) {}

  /** The measure's position in the list. Its periods begin once its variable is no longer diffuse. */
  add({ pass, from, to, estimate, variable, statistic }: Measure): number {
    const first = this.diffuse.firstKnown({ pass, estimate, variable });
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

export function planCells(config: Config, sweep: Sweep, measures: MeasureList): CellDesign[] {
  const { statistics } = config.settings;
  const cells: CellDesign[] = [];
  sweep.passes.forEach(({ key, alignment, calibration }, pass) => {
    const windows = [key.length, ...config.settings.scored.filter((periods) => periods < key.length)];
    const states = new Map(
      alignment.states.map(({ name, recorded }) => [name, calibration.states[recorded]]),
    );
    const variables = sweep.variables.filter(
      (name) => states.has(name) || alignment.chains.some((chain) => chain.name === name),
    );

    for (const scored of windows) {
      for (const estimate of sweep.estimates) {
        for (const variable of variables) {
          const add = (statistic: Measure['statistic'], of: string = variable): number =>
            measures.add({ pass, from: 0, to: scored, estimate, variable: of, statistic });
          const share = states.has(variable) ? 'coverage' : 'classification';
          cells.push({
            key: { ...key, scored, estimate, variable },
            pass,
            chain: !states.has(variable),
            magnitude: states.get(variable)?.magnitude ?? PROBABILITY,
            measures: {
              rmse: add('rmse'),
              ...(statistics.includes('bias') && { bias: add('error') }),
              ...(statistics.includes(share) && { [share]: add('hits') }),
              ...(statistics.includes('nees') &&
                states.has(variable) && { nees: add('nees', ''), rank: add('rank', '') }),
            },
          });
        }
      }
    }
  });
  return cells;
}

import type { ChainTruth, EngineInfo, FilterTask, Truth } from '../../kernels/engine.js';
import { familyOf } from '../../kernels/filters/filters.js';
import type { Sample } from '../../system/simulation/simulate.js';
import { chainRegimes } from '../../system/system.js';
import type { Pass } from '../planning/sweep.js';
import { describePrecisionLoss } from './precision.js';

/** The first periods of each sample's [period][column] array, with these columns, one sample after another. */
function gather(
  arrays: readonly Float64Array[],
  width: number,
  columns: readonly number[],
  length: number,
): Float64Array {
  const size = length * columns.length;
  const gathered = new Float64Array(arrays.length * size);
  const whole = columns.length === width && columns.every((column, index) => column === index);
  arrays.forEach((array, sample) => {
    if (whole) return gathered.set(array.subarray(0, size), sample * size);
    for (let period = 0, at = sample * size; period < length; period++) {
      for (const column of columns) gathered[at++] = array[period * width + column];
    }
  });
  return gathered;
}

function gatherRegimes(samples: readonly Sample[], regimeOf: readonly number[], length: number): Uint16Array {
  const paths = new Uint16Array(samples.length * length);
  samples.forEach(({ regimes }, sample) => {
    for (let period = 0; period < length; period++) {
      paths[sample * length + period] = regimeOf[regimes[period]];
    }
  });
  return paths;
}

/** Lays out one calibration's samples for the engine. Successive passes share the arrays that they can. */
export class Inputs {
  private readonly latest = new Map<string, { readonly shape: string; readonly array: unknown }>();

  constructor(private readonly samples: readonly Sample[]) {}

  task(pass: Pass): Omit<FilterTask, 'estimates'> {
    const { system, filter, alignment, key, calibration } = pass;
    const { length } = key;
    const width = calibration.source.system.observables.length;
    const observed = this.samples.map((sample) => sample.observations);
    return {
      systems: [system],
      filter,
      samples: this.samples.length,
      length,
      observations: this.shared('observations', [length, alignment.observables], () =>
        gather(observed, width, alignment.observables, length),
      ),
      ...(familyOf(filter).knowsRegimes && {
        regimePaths: gatherRegimes(this.samples, alignment.regimeOf!, length),
      }),
      states: alignment.states.map((state) => state.believed),
    };
  }

  truth({ alignment, key: { length }, calibration }: Pass): Omit<Truth, 'windows'> {
    const { chains } = calibration.source.system;
    const columns = alignment.states.map((state) => state.recorded);
    const recorded = this.samples.map((sample) => sample.states);
    return {
      states: this.shared('states', [length, columns], () =>
        gather(recorded, calibration.states.length, columns, length),
      ),
      chains: alignment.chains.map(({ index, regimeOf }): ChainTruth => ({
        size: chains[index].regimes.length,
        regimeOf,
        paths: this.shared(`chain ${index}`, length, () =>
          gatherRegimes(this.samples, chainRegimes(chains, index), length),
        ),
      })),
    };
  }

  /** [sample]: where it lost its precision in what the pass sees of it, if it did. */
  precisionLosses(
    { alignment: { observables }, key: { length }, calibration }: Pass,
    { precision }: EngineInfo,
  ): (string | undefined)[] {
    return this.shared('losses', [length, observables, precision], () =>
      this.samples.map(({ observations }) =>
        describePrecisionLoss(calibration.source.system, observations, { observables, length, precision }),
      ),
    );
  }

  private shared<Gathered>(name: string, description: unknown, make: () => Gathered): Gathered {
    const shape = JSON.stringify(description);
    if (this.latest.get(name)?.shape !== shape) this.latest.set(name, { shape, array: make() });
    return this.latest.get(name)!.array as Gathered;
  }
}

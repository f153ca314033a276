import { findPrecisionLoss } from '../../system/simulation/precision.js';
import type { Sample } from '../../system/simulation/simulate.js';
import type { SampleSource } from '../../system/simulation/source.js';
import { chainRegimes } from '../../system/system.js';
import type { ChainTruth, EngineInfo, FilterTask, PassOutput, SweepPass, Truth } from '../engine.js';
import { familyOf } from '../filters/filters.js';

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

/** Lays out samples that the host has drawn. Successive passes share the arrays that they can. */
export class Inputs {
  private readonly latest = new Map<string, { readonly shape: string; readonly array: unknown }>();

  constructor(
    private readonly source: SampleSource,
    private readonly samples: readonly Sample[],
  ) {}

  task({
    system,
    filter,
    length,
    estimates,
    variances,
    observables,
    states,
    regimeOf,
  }: SweepPass): FilterTask {
    const width = this.source.system.observables.length;
    const observed = this.samples.map((sample) => sample.observations);
    return {
      systems: [system],
      filter,
      samples: this.samples.length,
      length,
      observations: this.shared('observations', [length, observables], () =>
        gather(observed, width, observables, length),
      ),
      ...(familyOf(filter).knowsRegimes && { regimePaths: gatherRegimes(this.samples, regimeOf!, length) }),
      estimates,
      states: states.map((state) => state.believed),
      variances,
    };
  }

  truth({ length, states, chains, windows }: SweepPass): Truth {
    const trueChains = this.source.system.chains;
    const columns = states.map((state) => state.recorded);
    const recorded = this.samples.map((sample) => sample.states);
    return {
      states: this.shared('states', [length, columns], () =>
        gather(recorded, this.source.states.length, columns, length),
      ),
      chains: chains.map(({ index, regimeOf }): ChainTruth => ({
        size: trueChains[index].regimes.length,
        regimeOf,
        paths: this.shared(`chain ${index}`, length, () =>
          gatherRegimes(this.samples, chainRegimes(trueChains, index), length),
        ),
      })),
      windows,
    };
  }

  losses({ observables, length }: SweepPass, { precision }: EngineInfo): PassOutput['losses'] {
    return this.shared('losses', [length, observables, precision], () => {
      const found = this.samples.map(({ observations }) =>
        findPrecisionLoss(this.source.system, observations, { observables, length, precision }),
      );
      return new Map(found.flatMap((loss, sample) => (loss ? [[sample, loss]] : [])));
    });
  }

  private shared<Gathered>(name: string, description: unknown, make: () => Gathered): Gathered {
    const shape = JSON.stringify(description);
    if (this.latest.get(name)?.shape !== shape) this.latest.set(name, { shape, array: make() });
    return this.latest.get(name)!.array as Gathered;
  }
}

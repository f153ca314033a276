import { findPrecisionLoss, lossByFault, type PrecisionLoss } from '../../system/simulation/precision.js';
import type { Sample } from '../../system/simulation/simulate.js';
import type { SampleSource } from '../../system/simulation/source.js';
import { chainRegimes, type SwitchingSystem } from '../../system/system.js';
import type { ChainTruth, EngineInfo, FilterTask, PassOutput, SweepPass, Truth } from '../engine.js';
import { familyOf } from '../filters/filters.js';
import { NEGLIGIBLE_VARIANCE } from '../nees.js';
import { convert, observableLogs, stateLogs, type LogsOfPass } from './logs.js';

/** A sample's own system for its first periods, or why it has none. */
export type SystemFor = (sample: Sample, length: number) => SwitchingSystem | string;

/** A pass whose system may differ by sample, through lagged observables. Only the host can run that. */
export interface HostPass extends SweepPass {
  readonly systemFor?: SystemFor;
}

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
    readonly source: SampleSource,
    private readonly samples: readonly Sample[],
    /** The number of the first of them, from 0. */
    private readonly first: number = 0,
  ) {}

  task(pass: HostPass): FilterTask {
    const { system, systemFor, filter, length, estimates, variances, observables, states, regimeOf } = pass;
    const logs = observableLogs(this.source, pass);
    const width = this.source.system.observables.length;
    const observed = this.samples.map((sample) => sample.observations);
    return {
      // A sample that has no system is filtered with any, and counted among the losses.
      systems: systemFor
        ? this.samples
            .map((sample) => systemFor(sample, length))
            .map((own) => (typeof own === 'string' ? system : own))
        : [system],
      filter,
      samples: this.samples.length,
      draws: { seed: this.source.seed, first: this.first },
      length,
      observations: this.shared('observations', [length, observables, logs], () =>
        convert(gather(observed, width, observables, length), logs),
      ),
      ...(familyOf(filter).knowsRegimes && { regimePaths: gatherRegimes(this.samples, regimeOf!, length) }),
      estimates,
      states: states.map((state) => state.believed),
      variances,
      covariances: pass.covariances,
      nis: pass.nis,
    };
  }

  truth(pass: SweepPass, { precision }: EngineInfo): Truth {
    const { length, states, chains, windows } = pass;
    const { drawn, believed } = stateLogs(this.source, pass);
    const intoLevels = { drawn, believed: drawn.map(() => false) };
    const trueChains = this.source.system.chains;
    const columns = states.map((state) => state.recorded);
    const recorded = this.samples.map((sample) => sample.states);
    return {
      states: this.shared('states', [length, columns], () =>
        convert(gather(recorded, this.source.states.length, columns, length), intoLevels),
      ),
      estimatedInLogs: believed,
      negligibleVariance: NEGLIGIBLE_VARIANCE[precision],
      chains: chains.map(({ index, regimeOf }): ChainTruth => ({
        size: trueChains[index].regimes.length,
        regimeOf,
        paths: this.shared(`chain ${index}`, length, () =>
          gatherRegimes(this.samples, chainRegimes(trueChains, index), length),
        ),
      })),
      windows,
      delays: pass.delays,
    };
  }

  losses(pass: HostPass, { precision }: EngineInfo): PassOutput['losses'] {
    const { observables, length } = pass;
    const logs = observableLogs(this.source, pass);
    const shared = this.shared('losses', [length, observables, precision, logs], () => {
      const found = this.samples.map(
        ({ observations, fault }) =>
          (fault && fault.period < length ? lossByFault(fault) : undefined) ??
          this.withoutLog(observations, pass, logs) ??
          findPrecisionLoss(this.source.system, observations, { observables, length, precision }),
      );
      return new Map(found.flatMap((loss, sample) => (loss ? [[sample, loss] as const] : [])));
    });
    const unsolved = this.samples.flatMap((sample, index): [number, PrecisionLoss][] => {
      const reason = pass.systemFor?.(sample, length);
      return typeof reason === 'string' ? [[index, { period: 0, observable: 0, value: NaN, reason }]] : [];
    });
    return unsolved.length > 0 ? new Map([...shared, ...unsolved]) : shared;
  }

  /** The first observation that the filter would take the logarithm of, and that has none. */
  private withoutLog(
    observations: Float64Array,
    { observables, length }: SweepPass,
    { drawn, believed }: LogsOfPass,
  ): PrecisionLoss | undefined {
    const width = this.source.system.observables.length;
    const logged = observables.filter((_, own) => believed[own] && !drawn[own]);
    for (let period = 0; period < length; period++) {
      for (const observable of logged) {
        const value = observations[period * width + observable];
        if (value <= 0) return { period, observable, value, lacksLog: true };
      }
    }
    return undefined;
  }

  private shared<Gathered>(name: string, description: unknown, make: () => Gathered): Gathered {
    const shape = JSON.stringify(description);
    if (this.latest.get(name)?.shape !== shape) this.latest.set(name, { shape, array: make() });
    return this.latest.get(name)!.array as Gathered;
  }
}

// The true system and a filter's may each hold a variable as its logarithm. They meet in levels.
import { pick } from '../../numerics/linear-algebra.js';
import { areLogs, observedInLogs } from '../../system/logs.js';
import type { SampleSource } from '../../system/simulation/source.js';
import type { SweepPass } from '../engine.js';

/** Says of each of a pass's variables whether it is a logarithm in the samples, and whether it is one to the filter. */
export interface LogsOfPass {
  readonly drawn: readonly boolean[];
  readonly believed: readonly boolean[];
}

export function stateLogs(source: SampleSource, { system, states }: SweepPass): LogsOfPass {
  return {
    drawn: areLogs(
      source.system,
      states.map(({ recorded }) => source.states[recorded]),
    ),
    believed: areLogs(
      system,
      states.map(({ believed }) => believed),
    ),
  };
}

export function observableLogs(source: SampleSource, { system, observables }: SweepPass): LogsOfPass {
  return {
    drawn: pick(observedInLogs(source.system), observables),
    believed: observedInLogs(system),
  };
}

/** Whether the filter takes the observations as they are drawn. */
export function readsAsDrawn(source: SampleSource, pass: SweepPass): boolean {
  const { drawn, believed } = observableLogs(source, pass);
  return drawn.every((isLog, at) => isLog === believed[at]);
}

/** Turns [row][variable] from how it is drawn into how it is believed, in place. What has no logarithm is missing. */
export function convert(values: Float64Array, { drawn, believed }: LogsOfPass): Float64Array {
  drawn.forEach((isLog, column) => {
    if (isLog === believed[column]) return;
    for (let at = column; at < values.length; at += drawn.length) {
      if (isLog) values[at] = Math.exp(values[at]);
      else values[at] = values[at] > 0 ? Math.log(values[at]) : NaN;
    }
  });
  return values;
}

import { ComputationError } from '../runtime/errors.js';
import type { Model } from '../models/model.js';
import { indices } from '../numerics/linear-algebra.js';
import { sampleInLevels } from '../system/logs.js';
import { describePrecisionLoss, findPrecisionLoss } from '../system/simulation/precision.js';
import { createSimulator, type Sample, type SampleOptions } from '../system/simulation/simulate.js';
import type { SwitchingSystem } from '../system/system.js';
import { solveForSimulation, type SimulationInputs } from './simulation.js';
import { describeDomainFault } from '../system/formulas.js';

const DEFAULT_LENGTH = 200;

function refuseOverflow({ file }: Model, { states, observations, regimes }: Sample): void {
  const firstBadPeriod = (values: Float64Array): number => {
    const at = values.findIndex((value) => !Number.isFinite(value));
    return at < 0 ? Infinity : Math.floor(at / (values.length / regimes.length)) + 1;
  };
  const period = Math.min(firstBadPeriod(states), firstBadPeriod(observations));
  if (period === Infinity) return;
  const reason = `the sample explodes beyond the range of numbers in period ${period}.`;
  throw new ComputationError(reason, { file });
}

/** One sample of the model's own states, in levels. */
export function drawSample(
  model: Model,
  inputs: SimulationInputs,
  options: Omit<SampleOptions, 'length'> & { readonly length?: number },
  warn?: (warning: string) => void,
): Sample & { readonly system: SwitchingSystem } {
  const { solution, feedback } = solveForSimulation(model, inputs);
  const { system, warnings } = solution;
  for (const warning of warnings) warn?.(warning);

  const length = options.length ?? inputs.rows?.length ?? DEFAULT_LENGTH;
  const simulate = createSimulator(system, { states: indices(model.states.length), feedback });
  const drawn = simulate({ ...options, length });
  if (drawn.fault) throw new ComputationError(describeDomainFault(drawn.fault), { file: model.file });
  const sample = sampleInLevels(system, drawn, model.states.length);
  refuseOverflow(model, sample);
  const loss = findPrecisionLoss(system, drawn.observations);
  if (loss) warn?.(describePrecisionLoss(system, loss));
  return { ...sample, system };
}

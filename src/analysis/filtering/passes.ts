import { ComputationError, InputError, throwIfCancelled } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { placeOfTable } from '../../data/table.js';
import type { Engine, FilterOutput } from '../../kernels/engine.js';
import { describeFailure } from '../../kernels/failures.js';
import type { FilterPlan, DataPass } from './plan.js';

/** Runs one pass, and turns a failure into a message that names its place in the data. */
export async function runPass(
  plan: FilterPlan,
  { data, task }: DataPass,
  engine: Engine,
  signal?: AbortSignal,
): Promise<FilterOutput> {
  throwIfCancelled(signal);
  const output = await engine.filter({ ...task, signal });
  throwIfCancelled(signal);
  const failure = output.failures.at(0);
  if (!failure) return output;
  if (plan.conditions && data === plan.forecasting?.data && failure.cause === 'singular') {
    // A pass from the forecast's origin is shorter than the data, but ends where they do.
    const period = failure.period + data.length - task.length;
    throw new InputError(
      `the condition on ${quote(plan.model.observables[failure.observable])} in period ${data.periods[period]} cannot be met: ` +
        'the data and the conditions before it leave no shock that could move it. Leave it free.',
    );
  }
  const place =
    failure.cause !== 'overflow' && failure.period >= 0 && failure.period < plan.table.periods.length
      ? plan.table.placeOf(failure.period)
      : placeOfTable(plan.table);
  throw new ComputationError(describeFailure(failure, plan.model.observables, data.periods), place);
}

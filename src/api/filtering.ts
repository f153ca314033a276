import { InputError } from '../runtime/errors.js';
import { unknownName } from '../runtime/names.js';
import { chainProbabilities as sumOverOtherChains, type FilterResult } from '../analysis/result.js';
import type { OpenFilter, OpenFilterOptions } from '../analysis/online/open-filter.js';
import type { Model } from '../models/model.js';
import type { Matrix } from '../numerics/linear-algebra.js';

export { filterData, type FilterOptions, type PanelOptions } from '../analysis/filtering/filter.js';
export type { OpenFilterOptions };

/** Opens a filter whose `update` takes one period at a time, in constant time and memory. */
export async function openFilter(model: Model, options: OpenFilterOptions = {}): Promise<OpenFilter> {
  // It brings the kernel's compiler, which importing the library should not load.
  const { openSteppedFilter } = await import('../analysis/online/open-filter.js');
  return openSteppedFilter(model, options);
}

const ESTIMATES = ['predicted', 'updated', 'smoothed', 'forecast'] as const;

/** [period][regime of the named chain]: an estimate's joint probabilities, summed over the other chains. */
export function chainProbabilities(
  result: FilterResult,
  chain: string,
  estimate: (typeof ESTIMATES)[number] = 'smoothed',
): Matrix {
  const names = result.chains.map(({ name }) => name);
  if (!names.includes(chain)) throw new InputError(unknownName('chain', String(chain), names));
  if (!ESTIMATES.includes(estimate))
    throw new InputError(unknownName('estimate', String(estimate), ESTIMATES));
  const joint = result[estimate];
  if (!joint) throw new InputError(`the result has no ${estimate} estimate: ask filterData for one.`);
  return sumOverOtherChains(result.chains, joint, names.indexOf(chain));
}

import { toRows } from '../../numerics/linear-algebra.js';
import type { Problem } from '../posterior/posterior.js';
import type { InformationCriteria } from '../result.js';

/** Akaike's (1974) and Schwarz's (1978). They judge a maximum of the likelihood, so there are none with priors. */
export function informationCriteria(
  { parameters, data, groups, skip }: Problem,
  logLikelihood: number,
): InformationCriteria | undefined {
  if (parameters.length === 0 || parameters.some(({ prior }) => prior)) return undefined;
  const rows = (groups ?? [{ data }]).flatMap(({ data: { observations, length } }) =>
    toRows(observations, length).slice(skip),
  );
  const periods = rows.filter((row) => !row.every(Number.isNaN)).length;
  const penalised = (each: number): number => each * parameters.length - 2 * logLikelihood;
  return { aic: penalised(2), bic: penalised(Math.log(periods)), periods };
}

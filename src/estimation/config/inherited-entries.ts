// The entries of `estimate` that a file of equations declares, joined with a config's own.
import type { DeclaredEstimation, DeclaredParameter } from '../../models/declared-estimation.js';
import type { Model } from '../../models/model.js';
import { tidyName } from '../../models/regime-values.js';
import type { Config } from './read.js';
import type { ParameterSettings } from './schema.js';
import { regimeValuesOf } from './targets.js';

/** Without a prior or a bound on one side, the search goes this many times the start's size, or times 1, to that side. */
export const REACH = 10;

function settingsOf({ name, start, prior, ...bounds }: DeclaredParameter): ParameterSettings {
  const [least, most] = name.startsWith('corr ')
    ? [-1, 1]
    : [name.startsWith('stderr ') ? 0 : -Infinity, Infinity];
  const within = (from = -Infinity, to = Infinity): ParameterSettings => {
    const lower = Math.max(bounds.lower ?? -Infinity, least, from);
    const upper = Math.min(bounds.upper ?? Infinity, most, to);
    return {
      start,
      lower: lower > -Infinity ? lower : undefined,
      upper: upper < Infinity ? upper : undefined,
    };
  };
  if (!prior) {
    const { lower, upper } = within();
    if (start === undefined) return { lower, upper };
    const reach = REACH * Math.max(1, Math.abs(start));
    return { start, lower: lower ?? start - reach, upper: upper ?? start + reach };
  }
  const { family, mean, from, to, interval, mass } = prior;
  if (interval) return { prior: family, interval: [...interval], mass, ...within() };
  const moments = { prior: family, mean, sd: prior.sd === Infinity ? ('inf' as const) : prior.sd };
  if (family === 'beta') return { ...moments, ...within(), support: [from ?? 0, to ?? 1] };
  if (family === 'normal') return { ...moments, ...within(from, to) };
  if (family !== 'uniform') return { ...moments, ...within(), shift: from };
  if (from === undefined || to === undefined) return { ...moments, ...within() };
  const cut = within(from, to);
  const isWhole = cut.lower === from && cut.upper === to;
  return {
    prior: family,
    ...cut,
    ...(!isWhole && { mean: (from + to) / 2, sd: (to - from) / Math.sqrt(12) }),
  };
}

/**
 * The declared entries, then the config's own. A parameter that every regime of a chain replaces hands its prior
 * on to each regime's number, and so does one that the config lists as `name(regime)` without a prior.
 */
export function mergeEntries(
  { settings }: Config,
  model: Model,
  { parameters }: DeclaredEstimation,
): { estimate: Map<string, ParameterSettings>; replaced: string[] } {
  const estimate = new Map<string, ParameterSettings>();
  const replaced: string[] = [];
  const fixed = new Set([...(settings.parameters?.keys() ?? [])].map(tidyName));
  const declared = new Map(parameters.map((parameter) => [parameter.name, settingsOf(parameter)]));
  for (const [name, entry] of declared) {
    if (fixed.has(name)) continue;
    const byRegime = regimeValuesOf(model, name);
    if (!byRegime) estimate.set(name, entry);
    else if (byRegime.size === 0) replaced.push(name);
    for (const [key, value] of byRegime ?? []) {
      const isInside = value > (entry.lower ?? -Infinity) && value < (entry.upper ?? Infinity);
      estimate.set(key, { ...entry, start: isInside ? value : entry.start });
    }
  }
  for (const [key, entry] of settings.estimate ?? []) {
    const name = tidyName(key);
    const inherited = estimate.get(name) ?? declared.get(name.replace(/\([^()]*\)$/, ''));
    const { start = NaN, ...rest } = entry.prior ? {} : (inherited ?? {});
    const keepsStart = start >= (entry.lower ?? -Infinity) && start <= (entry.upper ?? Infinity);
    if (name !== key) estimate.delete(name);
    estimate.set(key, { ...rest, ...(keepsStart && { start }), ...entry });
  }
  return { estimate, replaced };
}

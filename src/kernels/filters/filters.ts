// This is the table of filter families. Configs, commands and their help take the filters' names from it. A family
// says how it counts and merges histories, and the fused kernel does the arithmetic.
import { InputError } from '../../runtime/errors.js';
import { RULE_NAMES, type Family, type RuleName } from './family.js';
import { gpb } from './gpb.js';
import { imm } from './imm.js';
import { knownRegimes } from './known-regimes.js';
import { particle } from './particle.js';
import { describeDependence, refuseFormulas } from '../../system/formulas.js';

/** The family under each moment rule, with names such as `imm-ekf`. */
const withRules = <Name extends string>(name: Name, family: Family): Record<`${Name}-${RuleName}`, Family> =>
  Object.fromEntries(
    RULE_NAMES.map((rule): [string, Family] => [
      `${name}-${rule}`,
      { ...family, rule, label: `${name}-${rule}`.toUpperCase() },
    ]),
  ) as Record<`${Name}-${RuleName}`, Family>;

const FAMILIES = {
  imm,
  gpb,
  particle,
  'known-regimes': knownRegimes,
  ...withRules('imm', imm),
  ...withRules('gpb', gpb),
} satisfies Record<string, Family>;
const NAMES = Object.keys(FAMILIES) as Filter['family'][];

export interface Filter {
  readonly family: keyof typeof FAMILIES;
  readonly order: number;
}

export const MAX_HISTORIES = 65_536;

export const familyOf = ({ family }: Pick<Filter, 'family'>): Family => FAMILIES[family];

export const ruleOf = (filter: Filter): RuleName => familyOf(filter).rule ?? 'ekf';

/** The filter that a name means on a model. Where that depends on the state, `imm` and `gpb` are the extended filters. */
export function filterOn(model: Parameters<typeof refuseFormulas>[0], filter: Filter): Filter {
  if (familyOf(filter).resamples)
    refuseFormulas(
      model,
      `${filterName(filter)}, which needs an exact Kalman filter along each path, cannot filter it. ${WITH_RULES}`,
    );
  const { family, order } = filter;
  return model.formulas && (family === 'imm' || family === 'gpb')
    ? { family: `${family}-ekf`, order }
    : filter;
}

/** Says that a filter with no rule in its name is the extended one, on a model where that matters. */
export function noteOnRule(model: Parameters<typeof filterOn>[0], filter: Filter): string | undefined {
  const meant = filterOn(model, filter);
  if (meant === filter) return undefined;
  const others = filterName(meant).replace('ekf', 'ukf');
  return `As ${describeDependence(model)}, ${filterName(filter)} is the extended filter ${filterName(meant)}. ${others} uses sigma points instead.`;
}

const RULE_FILTERS = 'imm-ekf(N), imm-ukf(N) or imm-ckf(N), or the same with gpb';
const WITH_RULES = `Use ${RULE_FILTERS}.`;

export const filterName = ({ family, order }: { family: Filter['family']; order: number | 'N' }): string =>
  familyOf({ family }).knowsRegimes ? family : `${family}(${order})`;

export const filterLabel = (filter: Filter): string =>
  filterName(filter).replace(filter.family, familyOf(filter).label ?? filter.family);

/** Lists the filters that serve, as in "imm(N) or gpb(N)". */
export function listFilters(on: 'data' | 'samples' | 'estimation'): string {
  const usable = NAMES.filter((family) => {
    const { knowsRegimes, resamples, rule } = familyOf({ family });
    if (rule) return false;
    return on === 'samples' || !(knowsRegimes || (resamples && on === 'estimation'));
  });
  const names = usable.map((family) => filterName({ family, order: 'N' }));
  return `${names.slice(0, -1).join(', ')} or ${names.at(-1)}`;
}

/** Lists them for the help and the schemas, with those for a model that depends on the state. */
export const describeFilters = (on: Parameters<typeof listFilters>[0]): string =>
  `${listFilters(on)}. A model that depends on the state takes ${RULE_FILTERS}`;

/** Reads `imm(1)`, `GPB(2)`, `particle(256)` or `known-regimes`, for use on simulated samples or on a user's data. */
export function parseFilter(text: string, on: 'data' | 'samples' = 'samples'): Filter {
  const name = text.replaceAll(/\s/g, '').toLowerCase();
  const order = Number(/\(([1-9]\d{0,8})\)$/.exec(name)?.[1] ?? 1);
  const family = NAMES.find((family) => filterName({ family, order }) === name);
  const cure = name.includes('kf') ? WITH_RULES : `Use ${listFilters(on)}.`;
  if (!family) throw new InputError(`"${text}" is not a filter. ${cure}`);
  if (on === 'samples' || !familyOf({ family }).knowsRegimes) return { family, order };
  throw new InputError(`${family} needs the true regimes, which only an experiment has. ${cure}`);
}

/** The number of regime histories that the filter tracks. Refuses a filter that is beyond the limit. */
export function countHistories(filter: Filter, regimes: number): number {
  const { histories } = familyOf(filter).branching(filter.order, regimes);
  if (histories > MAX_HISTORIES && familyOf(filter).resamples) {
    const most = regimes * Math.floor(MAX_HISTORIES / regimes ** 2);
    throw new InputError(
      `${filterName(filter)} is beyond the limit of ${most} particles on ${regimes} regimes.`,
    );
  }
  if (histories > MAX_HISTORIES) {
    throw new InputError(
      `${filterName(filter)} on ${regimes} regimes tracks ${regimes}^${filter.order} histories, ` +
        `and the limit is ${MAX_HISTORIES}. Use a lower order.`,
    );
  }
  return histories;
}

// Each group of a panel is planned and carried out as one series is, and their passes reach the engine together.
import { InputError } from '../../runtime/errors.js';
import { lazy } from '../../runtime/lazy.js';
import { counted } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { withCommas } from '../../runtime/sizes.js';
import { sum } from '../../numerics/linear-algebra.js';
import { groupName, inGroup } from '../../data/panel.js';
import { findGroupRanges } from '../../data/sources/window.js';
import { placeOfTable, type Group, type Panel } from '../../data/table.js';
import type { Engine } from '../../kernels/engine.js';
import type { Model } from '../../models/model.js';
import { usesRegressors, withoutShortGroups } from '../prepare.js';
import { pathsByGroup } from '../regime-paths/by-group.js';
import type { LoadedPath } from '../regime-paths/path.js';
import type { FilterResult, GroupResult, PanelResult } from '../result.js';
import { gathering } from '../together.js';
import { conditionsByGroup } from './conditions.js';
import { testFit } from './fitted.js';
import { endOfFiltering, planFiltering, type FilterPlan } from './plan.js';
import { filterSeries, raiseDoubts, toResult, type Filtered } from './run.js';
import { checkSettings, valuesPerPeriod, type FilterSettings } from './settings.js';

const MAX_PANEL_VALUES = 30_000_000;
/** The groups that are worked on at once: their plans are dropped before the next are made. */
const VALUES_AT_ONCE = 250_000;
const FEWEST_AT_ONCE = 16;
/** Each group's quantiles take passes of their own, so more groups get them only when they are asked for. */
const MOST_WITH_QUANTILES = 100;
const MOST_WARNINGS = 10;

export interface FilteredPanel extends Omit<PanelResult, 'groups'> {
  readonly groups: readonly (Filtered & { readonly name: string })[];
}

type Member = Group & { readonly start: number; readonly end: number };

/** Without regressors, all groups have one solution. */
function solvingOnce(model: Model): Model {
  return usesRegressors(model) ? model : { ...model, solve: lazy(() => model.solve()) };
}

/** Each warning is given once, with the first group that had it if not all did. */
function gatherWarnings(
  column: string,
  count: number,
): { add(message: string, name: string): void; list(): string[] } {
  const groups = new Map<string, string[]>();
  function describe([message, [first, ...others]]: [string, string[]]): string {
    if (others.length + 1 === count) return message;
    const more = others.length > 0 ? ` and ${counted(others.length, 'other')}` : '';
    return `${groupName(column, first)}${more}: ${message}`;
  }
  return {
    add: (message, name) => void (groups.get(message) ?? groups.set(message, []).get(message)!).push(name),
    list: () => [...groups].slice(0, MOST_WARNINGS).map(describe),
  };
}

function checkSize(members: readonly Member[], perPeriod: number, forecast: number): void {
  const values = perPeriod * sum(members.map(({ start, end }) => end - start + forecast));
  if (values <= MAX_PANEL_VALUES) return;
  throw new InputError(
    `the panel's results would be ${withCommas(values)} values for each estimate, and the limit is ` +
      `${withCommas(MAX_PANEL_VALUES)}. Report fewer states with --states, or split the file.`,
    placeOfTable(members[0].table),
  );
}

/** Waits for all, so that the error is that of the first group to fail, whatever the order of the work. */
async function inEach<Result>(
  column: string,
  members: readonly Member[],
  work: (member: Member) => Promise<Result>,
): Promise<Result[]> {
  const outcomes = await Promise.allSettled(members.map(work));
  return outcomes.map((outcome, at) => {
    if (outcome.status === 'rejected') throw inGroup(outcome.reason, column, members[at].name);
    return outcome.value;
  });
}

export async function filterPanel(
  given: Model,
  panel: Panel,
  engine: Engine,
  { signal, onProgress, onWarning, ...options }: FilterSettings & Monitoring,
  path?: LoadedPath,
): Promise<FilteredPanel> {
  const { column } = panel;
  const model = solvingOnce(given);
  const settings = checkSettings(model, options);
  const inRange = findGroupRanges(panel, options, () => placeOfTable(panel.groups[0].table));
  const rowsOf = (member: Member): number =>
    endOfFiltering(model, member.table, member, options) - member.start;
  const { groups: members, warning: tooShort } = withoutShortGroups(
    model,
    { column, groups: inRange },
    rowsOf,
    settings.skip,
  );
  const perPeriod = valuesPerPeriod(model, settings);
  checkSize(members, perPeriod, settings.forecast);
  const absent = panel.groups.length - inRange.length;
  if (absent > 0) onWarning?.(`Left out: ${counted(absent, 'group')} with no period in the range.`);
  if (tooShort) onWarning?.(tooShort);
  const pathOf = path && pathsByGroup(path, panel, onWarning);
  const conditionsOf = conditionsByGroup(options.conditions, panel);
  const quantiles = options.quantiles ?? (members.length > MOST_WITH_QUANTILES ? [] : undefined);
  // A model without a solution is no fault of a group.
  if (!usesRegressors(model)) model.solve();

  function planFor(
    { name, table: { periods }, table, start, end }: Member,
    warn?: (message: string) => void,
  ): FilterPlan {
    const range = {
      from: options.from === undefined ? undefined : periods[start],
      to: options.to === undefined ? undefined : periods[end - 1],
    };
    const own = { ...options, ...range, quantiles, conditions: conditionsOf(name), onWarning: warn };
    return planFiltering(model, table, own, pathOf?.(name));
  }
  const longest = members.reduce((most, one) => (one.end - one.start > most.end - most.start ? one : most));
  const atOnce = Math.max(
    FEWEST_AT_ONCE,
    Math.floor(VALUES_AT_ONCE / (perPeriod * (longest.end - longest.start + settings.forecast))),
  );
  const warnings = gatherWarnings(column, members.length);
  const together = gathering(engine);
  const groups: FilteredPanel['groups'][number][] = [];
  while (groups.length < members.length) {
    const some = await inEach(
      column,
      members.slice(groups.length, groups.length + atOnce),
      async (member) => {
        const warn = (message: string): void => warnings.add(message, member.name);
        const plan = planFor(member, warn);
        return { ...(await filterSeries(plan, together, { signal, onWarning: warn })), name: member.name };
      },
    );
    for (const group of some) groups.push(group);
    onProgress?.({ stage: 'Filtering', done: groups.length, total: members.length });
  }
  for (const warning of warnings.list()) onWarning?.(warning);
  await raiseDoubts(planFor(longest), engine, { signal, onWarning });

  const fits = groups.flatMap(({ fitted }) => fitted ?? []);
  return {
    logLikelihood: sum(groups.map(({ ready }) => ready.logLikelihood)),
    group: column,
    ...(settings.fitted && { residualTests: testFit(model.observables, fits, settings.skip) }),
    groups,
  };
}

/** Each group's rows are made when one of them is first read. */
export function toPanelResult({ groups, ...rest }: FilteredPanel): PanelResult {
  const later = Object.keys(toResult(groups[0])).filter(
    (key) => !(key in groups[0].ready),
  ) as (keyof FilterResult)[];
  function lazyResult(filtered: FilteredPanel['groups'][number]): GroupResult {
    const whole = lazy(() => toResult(filtered));
    const result = { name: filtered.name, ...filtered.ready };
    for (const key of later)
      Object.defineProperty(result, key, { enumerable: true, get: () => whole()[key] });
    return result as GroupResult;
  }
  return { ...rest, groups: groups.map(lazyResult) };
}

// Reading and writing what varies by period.
import { minimum, tabulate, type Matrix } from '../numerics/linear-algebra.js';
import { isConstant, valueIn, type Varying } from '../numerics/varying.js';
import type { RegimeMatrices, Schedule, ScheduledEntry, SwitchingSystem } from './system.js';

/** One regime's equations in all periods. */
export type VaryingMatrices = RegimeMatrices<Varying>;

/** One period's part of a system. */
export interface PeriodEquations {
  /** The transition for the move into the period. It is absent where it is the constant one. */
  readonly transition?: Matrix;
  regime(index: number): RegimeMatrices;
}

type Equations = Pick<SwitchingSystem, 'matrices' | 'schedule'>;

const MATRICES = ['Z', 'g', 'T', 'R', 'coefficients'] as const;

export const hasVaryingMatrices = ({ schedule }: Equations): boolean => schedule?.entries !== undefined;

/** The periods that a schedule covers: without one, any number. */
export function scheduledPeriods({ schedule = {} }: Equations): number {
  const { c_y, c_alpha, transition, entries } = schedule;
  return minimum([c_y, c_alpha, transition, entries?.[0].values].map((list) => list?.length ?? Infinity));
}

export const transitionInto = ({ schedule, transition }: SwitchingSystem, period: number): Matrix =>
  schedule?.transition?.[period] ?? transition;

function withEntries<Value>(
  { matrices, schedule }: Equations,
  regime: number,
  valueOf: (entry: ScheduledEntry) => Value,
): RegimeMatrices<Value | number> {
  const copies: Partial<Record<ScheduledEntry['matrix'], (Value | number)[][]>> = {};
  for (const entry of schedule?.entries ?? []) {
    if (entry.regime !== regime) continue;
    const rows = (copies[entry.matrix] ??= matrices[regime][entry.matrix]!.map((row) => row.slice()));
    rows[entry.row][entry.column] = valueOf(entry);
  }
  return { ...matrices[regime], ...copies };
}

/** One regime's equations in one period. */
export function regimeAt(system: Equations, period: number, regime: number): RegimeMatrices {
  const own = withEntries(system, regime, ({ values }) => values[period]);
  const { c_y, c_alpha } = system.schedule ?? {};
  return { ...own, c_y: c_y?.[period][regime] ?? own.c_y, c_alpha: c_alpha?.[period][regime] ?? own.c_alpha };
}

/** [regime]: the equations of one period, with what the regressors make of them. */
export function equationsAt(system: Equations, period: number): RegimeMatrices[] {
  return system.matrices.map((_, regime) => regimeAt(system, period, regime));
}

/** [regime]: the matrices with NaN for each entry that varies, so that a 0 is one in every period. */
export function patternsOf(system: Equations): readonly RegimeMatrices[] {
  if (!hasVaryingMatrices(system)) return system.matrices;
  return system.matrices.map((_, regime) => withEntries(system, regime, () => NaN));
}

/** [regime]: the equations of the first `length` periods. */
export function varyingEquations(system: Equations, length: number): VaryingMatrices[] {
  return system.matrices.map((constant, regime) => {
    const intercepts = (name: 'c_y' | 'c_alpha'): readonly Varying[] => {
      const list = system.schedule?.[name];
      if (!list) return constant[name];
      return constant[name].map((_, row) => tabulate(length, (period) => list[period][regime][row]));
    };
    const own = withEntries(system, regime, ({ values }) => values.slice(0, length));
    return { ...own, c_y: intercepts('c_y'), c_alpha: intercepts('c_alpha') };
  });
}

/** The other way round: what varies in these equations, as the parts of a schedule. */
export function scheduleOf(regimes: readonly VaryingMatrices[], length: number): Schedule {
  const intercepts = (name: 'c_y' | 'c_alpha'): Matrix[] | undefined =>
    regimes.every((own) => own[name].every(isConstant))
      ? undefined
      : tabulate(length, (period) => regimes.map((own) => own[name].map((value) => valueIn(value, period))));
  const entries: ScheduledEntry[] = [];
  regimes.forEach((own, regime) => {
    for (const matrix of MATRICES) {
      own[matrix]?.forEach((line, row) =>
        line.forEach(
          (values, column) => isConstant(values) || entries.push({ regime, matrix, row, column, values }),
        ),
      );
    }
  });
  const [c_y, c_alpha] = [intercepts('c_y'), intercepts('c_alpha')];
  return { ...(c_y && { c_y }), ...(c_alpha && { c_alpha }), ...(entries.length > 0 && { entries }) };
}

function changeLists(schedule: Schedule, change: <Item>(list: readonly Item[]) => readonly Item[]): Schedule {
  const { c_y, c_alpha, transition, entries } = schedule;
  return {
    ...(c_y && { c_y: change(c_y) }),
    ...(c_alpha && { c_alpha: change(c_alpha) }),
    ...(transition && { transition: change(transition) }),
    ...(entries && { entries: entries.map((entry) => ({ ...entry, values: change(entry.values) })) }),
  };
}

/** The schedule of the periods from `first` on. */
export const scheduleFrom = ({ schedule }: Equations, first: number): Schedule | undefined =>
  schedule && changeLists(schedule, (list) => list.slice(first));

/** The system with a schedule of at least `length` periods: its last is repeated. */
export function extendSchedule(system: SwitchingSystem, length: number): SwitchingSystem {
  if (!system.schedule || scheduledPeriods(system) >= length) return system;
  const schedule = changeLists(system.schedule, (list) =>
    tabulate(length, (period) => list[Math.min(period, list.length - 1)]),
  );
  return { ...system, schedule };
}

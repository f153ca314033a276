// What each column of an outside filter holds: an estimate, or a copy of the sample that it was made from.
import { findColumn, foldName, matchingNames } from '../../data/table.js';
import { InputError } from '../../runtime/errors.js';
import { listNames, quote, unknownName } from '../../runtime/names.js';
import type { Chain } from '../../system/system.js';
import type { StreamedTable } from './table.js';

/** What an experiment's samples have. */
export interface Subjects {
  /** Those that are scored. */
  readonly states: readonly string[];
  readonly chains: readonly Chain[];
  readonly observables: readonly string[];
  /** The names that need no word if they are not read: regressors, and the states and chains that are not scored. */
  readonly others: readonly string[];
}

export interface Named {
  readonly name: string;
  readonly column: number;
}

export interface Columns {
  readonly sample: number;
  readonly period: number;
  readonly calibration?: number;
  readonly states: readonly Named[];
  /** `columns` is [regime]. One may be −1, and then has the probability that the others leave. */
  readonly chains: readonly { readonly name: string; readonly columns: readonly number[] }[];
  /** The observables, and the true states under `true:NAME`. */
  readonly copies: readonly Named[];
  readonly warnings: readonly string[];
}

/** The columns of `regimelab sample`. */
const PREFIXED = /^(true|updated|smoothed[-_]\w+|estimate|standard_error):/;

export function chooseColumns(
  table: StreamedTable,
  { states, chains, observables, others }: Subjects,
): Columns {
  const names = table.names.map((name) => name.replace(/\s*=\s*/, '='));
  const place = table.placeOf();
  const regimeNames = ({ name, regimes }: Chain): string[] => regimes.map((regime) => `${name}=${regime}`);
  const estimable = [...states, ...chains.flatMap(regimeNames)];
  const known = [...estimable, ...observables, ...others];
  // Two variables may differ in case alone, so a column that spells one exactly is never taken for the other.
  const find = (name: string, prefix: string = ''): number => {
    const usable = names.map((own) =>
      own !== prefix + name && known.some((other) => own === prefix + other) ? '' : own,
    );
    return matchingNames(usable, prefix + name).length > 0 ? findColumn(usable, prefix + name, place) : -1;
  };

  // In a file that began as our own, a name that is both a state and an observable is the observable.
  const isOurs = names.some((name) => PREFIXED.test(foldName(name)));
  const bare = (name: string): number => (isOurs && observables.includes(name) ? -1 : find(name));
  const estimate = estimable.some((name) => bare(name) >= 0)
    ? bare
    : (name: string): number => find(name, 'updated:');
  const present = (all: Named[]): Named[] => all.filter(({ column }) => column >= 0);

  const ownStates = present(states.map((name) => ({ name, column: estimate(name) })));
  const ownChains = chains.flatMap((chain) => {
    const columns = regimeNames(chain).map((name) => estimate(name));
    const lacking = regimeNames(chain).filter((_, regime) => columns[regime] < 0);
    if (lacking.length === columns.length) return [];
    if (lacking.length > 1)
      throw new InputError(
        `the columns ${listNames(lacking.map(quote))} are missing. Only one regime of a chain may be left out.`,
        place,
      );
    return [{ name: chain.name, columns }];
  });
  const estimated = [
    ...ownStates.map(({ column }) => column),
    ...ownChains.flatMap(({ columns }) => columns),
  ];
  if (estimated.length === 0)
    throw new InputError(
      `there is no column of estimates. Expected any of ${listNames(estimable.map(quote))}.`,
      place,
    );
  const copies = present([
    ...observables.map((name) => ({ name, column: find(name) })),
    ...states.map((name) => ({ name: `true:${name}`, column: find(name, 'true:') })),
  ]).filter(({ column }) => !estimated.includes(column));

  const [sample, period] = ['sample', 'period'].map((name) => findColumn(names, name, place));
  const calibration = find('calibration');
  const used = [sample, period, calibration, ...estimated, ...copies.map(({ column }) => column)];
  const strange = names.filter(
    (name, column) =>
      name !== '' &&
      !used.includes(column) &&
      !PREFIXED.test(foldName(name)) &&
      !others.includes(name.split('=')[0]),
  );
  return {
    ...{ sample, period, states: ownStates, chains: ownChains, copies },
    ...(calibration >= 0 && { calibration }),
    warnings: strange.map(
      (name) => `${place.file}: a column is not read: ${unknownName('variable', name, estimable)}`,
    ),
  };
}

// A user's regimes by name → the regime that each chain is held in, period by period.
import { isList } from '../../data/arrays.js';
import { InputError, type Place } from '../../runtime/errors.js';
import { closestName, counted, quote, unknownName } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import { isMissing } from '../../data/cells/numbers.js';
import type { LabelTable } from '../../data/labels.js';
import type { FileFormat } from '../../data/options.js';
import { foldName, matchingNames, placeOfTable } from '../../data/table.js';
import { numberedTimeline } from '../../data/timeline.js';
import { jointRegimeNames } from '../../system/chains.js';
import { chainRegimes, type Chain } from '../../system/system.js';
import { matchRows, withPeriods, type PathFrame } from './periods.js';

/** A regime's name, or its index from 0. Null, undefined and '' leave the period free. */
type Regimes = ArrayLike<string | number | null | undefined>;

/** A file, each period's joint regime, or by chain either each period's regime or one for all periods. */
export type RegimePath = string | Regimes | Readonly<Record<string, Regimes | string>>;

/** [chain]: the chain's regime, or undefined where it is free. */
export type Held = readonly (number | undefined)[];

export interface ImposedPath {
  /** [period] */
  readonly regimes: readonly Held[];
  /** [row that supplies lags] */
  readonly earlier: readonly Held[];
  /** The rows that supply lags are the periods before 0. */
  placeOf(period: number): Place | undefined;
}

/** A column that a path may have: its regimes, and for each the regime of every chain that it speaks of. */
interface PathColumn {
  readonly name: string;
  readonly regimes: readonly string[];
  regimeOf(regime: number, chain: number): number | undefined;
}

const JOINT_COLUMN = 'regime';

function pathColumns(chains: readonly Chain[]): PathColumn[] {
  const regimeOf = chains.map((_, chain) => chainRegimes(chains, chain));
  const own = chains.map(({ name, regimes }, index): PathColumn => {
    return { name, regimes, regimeOf: (regime, chain) => (chain === index ? regime : undefined) };
  });
  const joint = [chains.map(({ name }) => name).join('/'), JOINT_COLUMN]
    .filter((name) => !chains.some((chain) => foldName(chain.name) === foldName(name)))
    .map((name): PathColumn => {
      return {
        name,
        regimes: jointRegimeNames(chains),
        regimeOf: (regime, chain) => regimeOf[chain][regime],
      };
    });
  return [...own, ...joint];
}

/** A regime that holds in all periods has a column here, but no rows. */
function tableOfLists(path: unknown, columns: readonly PathColumn[]): LabelTable {
  if (typeof path !== 'object' || path === null) {
    throw new InputError(
      `regimes: expected a file, a list of regimes or lists by chain, got ${typeof path}.`,
    );
  }
  const known = columns.map(({ name }) => name);
  const entries = isList(path) ? [[known.at(-1)!, path] as const] : Object.entries(path);
  const lists = new Map(
    entries.map(([name, given]: readonly [string, unknown]) => {
      const column = columns.find((one) => one.name === name);
      if (!column) throw new InputError(`regimes: ${unknownName('chain', name, known)}`);
      if (typeof given === 'string') return [name, []];
      if (!isList(given)) throw new InputError(`regimes: ${quote(name)} must be a regime or a list of them.`);
      const labelOf = (entry: unknown): string => {
        if (typeof entry === 'number') return column.regimes[entry] ?? String(entry);
        return typeof entry === 'string' ? entry : (JSON.stringify(entry ?? undefined) ?? '');
      };
      return [name, Array.from(given, labelOf)];
    }),
  );
  return {
    ...numberedTimeline(Math.max(0, ...[...lists.values()].map((list) => list.length))),
    names: [...lists.keys()],
    notes: [],
    namesPeriods: false,
    column: (name) => lists.get(name) ?? [],
    placeOf: () => undefined,
  };
}

/** A path whose file, if it is one, has been read. */
export type LoadedPath = Exclude<RegimePath, string> | LabelTable;

export const isTable = (path: LoadedPath): path is LabelTable =>
  typeof (path as Partial<LabelTable>)?.column === 'function';

export async function loadPath(
  path: RegimePath,
  chains: readonly Chain[],
  format?: FileFormat,
): Promise<LoadedPath> {
  if (chains.length === 0) throw new InputError('regimes are imposed, but the model has no chains.');
  if (typeof path !== 'string') return path;
  const { readLabels } = await import('../../data/labels.js');
  return readLabels(
    path,
    pathColumns(chains).map(({ name }) => name),
    format,
  );
}

/** The index of a name among a column's regimes, or undefined for a blank. */
function findRegime(
  { name, regimes }: PathColumn,
  label: string,
  where: string,
  place?: Place,
): number | undefined {
  const tight = label.trim().replaceAll(/\s*\/\s*/g, '/');
  const matches = regimes.includes(label) ? [regimes.indexOf(label)] : matchingNames(regimes, tight);
  if (matches.length === 1) return matches[0];
  if (isMissing(tight)) return undefined;
  throw new InputError(`${quote(name)} in period ${where}: ${unknownName('regime', label, regimes)}`, place);
}

function doubtsOf(table: LabelTable, columns: readonly PathColumn[], used: readonly PathColumn[]): string[] {
  const unused = columns.filter((column) => !used.includes(column)).map(({ name }) => name);
  return table.names.flatMap((name) => {
    const meant = used.some((column) => foldName(column.name) === foldName(name))
      ? undefined
      : closestName(name, unused);
    return meant === undefined
      ? []
      : [`the column ${quote(name)} is not read. Did you mean ${quote(meant)}?`];
  });
}

/**
 * Matches a path's names with the model's, and its rows with the periods used. Where `lagsHaveRegimes`, as with a
 * switching mean, a regime that is given for all periods holds in the rows that supply lags too.
 */
export function resolvePath(
  path: LoadedPath,
  chains: readonly Chain[],
  frame: PathFrame,
  { onWarning, lagsHaveRegimes = false }: Monitoring & { readonly lagsHaveRegimes?: boolean } = {},
): ImposedPath {
  const { timeline, start, end, forecast, lagRows } = frame;
  const columns = pathColumns(chains);
  const table = isTable(path) ? withPeriods(path, frame) : tableOfLists(path, columns);
  const warn = (message: string): void => onWarning?.(`${table.file ?? 'regimes'}: ${message}`);
  const used = columns.filter(({ name }) => matchingNames(table.names, name).length > 0);
  for (const note of table.notes) onWarning?.(note);
  doubtsOf(table, columns, used).forEach(warn);

  const regimes = tabulate(lagRows + end - start, () => chains.map((): number | undefined => undefined));
  const places = new Map<number, Place | undefined>();
  function impose(column: PathColumn, regime: number, period: number, place?: Place): void {
    places.set(period, place);
    chains.forEach(({ name, regimes: names }, chain) => {
      const [earlier, own] = [regimes[lagRows + period][chain], column.regimeOf(regime, chain)];
      if (earlier !== undefined && own !== undefined && earlier !== own) {
        const both = `both ${quote(names[earlier])} and ${quote(names[own])}`;
        throw new InputError(
          `${quote(name)} is ${both} in period ${timeline.periods[start + period]}.`,
          place,
        );
      }
      regimes[lagRows + period][chain] = own ?? earlier;
    });
  }

  const rows = table.periods.length;
  const spells = matchRows(table, frame);
  const outside = new Set<number>();
  for (const column of used) {
    const always = isTable(path) || isList(path) ? undefined : path[column.name];
    const constant =
      typeof always === 'string' ? findRegime(column, always, timeline.periods[start]) : undefined;
    for (
      let period = lagsHaveRegimes ? -lagRows : 0;
      constant !== undefined && period < end - start;
      period++
    )
      impose(column, constant, period);
    table.column(column.name).forEach((label, row) => {
      const [{ first, last }, place] = [spells[row], table.placeOf(row)];
      const regime = findRegime(column, label, timeline.periods[first] ?? table.periods[row], place);
      if (regime === undefined) return;
      if (last < 0 || first >= timeline.periods.length) outside.add(row);
      for (let index = Math.max(first, start - lagRows); index <= last && index < end; index++) {
        impose(column, regime, index - start, place);
      }
    });
  }

  const span = `the data, which run from ${timeline.periods[0]} to ${timeline.periods.at(-1)}`;
  if (outside.size > 0 && (places.size === 0 || !table.namesPeriods)) {
    const reason = `the regimes of ${counted(outside.size, 'row')} lie outside ${span}.`;
    throw new InputError(reason, table.placeOf([...outside][0]));
  }
  if (outside.size > 0)
    warn(
      `the regimes of ${counted(outside.size, table.ends ? 'spell' : 'period')} lie outside ${span}, and are not used.`,
    );
  if (places.size === 0) warn('no regime is imposed in the periods that are used.');
  else if (!table.namesPeriods && rows > 0 && rows < end - start - forecast) {
    warn(`the regimes end after ${counted(rows, 'period')}, so the later ones are free.`);
  }
  return {
    regimes: regimes.slice(lagRows),
    earlier: regimes.slice(0, lagRows),
    placeOf: (period) => places.get(period) ?? placeOfTable(table),
  };
}

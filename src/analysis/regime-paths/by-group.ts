// The path of regimes that each group of a panel follows: its own where the path names groups, or else the one for all.
import { InputError } from '../../runtime/errors.js';
import { counted, listNames, quote } from '../../runtime/names.js';
import { pick } from '../../numerics/linear-algebra.js';
import { isList } from '../../data/arrays.js';
import { asPrinted, groupNames, rowsByGroup, type PanelData } from '../../data/panel.js';
import { matchingNames, placeOfTable, type Panel } from '../../data/table.js';
import { isTable, type LoadedPath } from './path.js';

/** Lists by chain, beside which one more list may name each row's group, as in the data. */
function splitLists(path: LoadedPath, column: string): ReadonlyMap<string, LoadedPath> | undefined {
  if (typeof path !== 'object' || path === null || isList(path)) return undefined;
  const entries = Object.entries(path) as [string, unknown][];
  const [at = -1] = matchingNames(Object.keys(path), column);
  if (at < 0) return undefined;
  const names = groupNames(path as PanelData, column);
  const lists = entries.toSpliced(at, 1).map(([chain, given]) => {
    if (!isList(given) || given.length === names.length)
      return [chain, isList(given) ? Array.from(given) : given] as const;
    throw new InputError(
      `regimes: ${quote(chain)} has ${counted(given.length, 'row')}, but ${quote(column)} has ${names.length}.`,
    );
  });
  const partOf = (rows: readonly number[]): LoadedPath =>
    Object.fromEntries(
      lists.map(([chain, list]) => [chain, Array.isArray(list) ? pick(list, rows) : list]),
    ) as LoadedPath;
  return new Map([...rowsByGroup(names)].map(([name, rows]) => [name, partOf(rows)]));
}

/** Gives each group's path by its name. A group that the path leaves out is free. */
export function pathsByGroup(
  path: LoadedPath,
  { column, groups }: Panel,
  onWarning?: (message: string) => void,
): (group: string) => LoadedPath {
  const table = isTable(path) ? path : undefined;
  const given = table ? table.groups : splitLists(path, column);
  if (!given) return () => path;

  const known = new Set(groups.map(({ name }) => asPrinted(name)));
  const strays = [...given.keys()].filter((name) => !known.has(asPrinted(name))).map(quote);
  const lack = `the data have no ${column} ${listNames(strays)}`;
  if (strays.length === given.size) throw new InputError(`${lack}.`, table && placeOfTable(table));
  for (const note of table?.notes ?? []) onWarning?.(note);
  if (strays.length > 0) onWarning?.(`${table?.file ?? 'regimes'}: ${lack}, whose regimes are not used.`);
  const paths = new Map([...given].map(([name, own]) => [asPrinted(name), own]));
  return (group) => paths.get(asPrinted(group)) ?? {};
}

import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { InputError, type Place } from '../../runtime/errors.js';
import { readFileBytes, systemReason } from '../../runtime/files/files.js';
import { listNames, quote } from '../../runtime/names.js';
import { readData, type ReadOptions } from '../read.js';
import { matchingNames, type DataTable } from '../table.js';

const DATA_FILE = /^[^.~].*\.(csv|tsv|txt|xlsx)$/i;

/** The values of a series in its own download, which older ones head with VALUE in place of its name. */
export function valuesOf(table: DataTable, id: string): readonly number[] {
  const has = (name: string): boolean => matchingNames(table.names, name).length > 0;
  return table.column(!has(id) && has('VALUE') ? 'VALUE' : id);
}

function listDataFiles(folder: string, namedAt?: Place): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => DATA_FILE.test(name))
      .sort();
  } catch (error) {
    throw new InputError(`cannot read the folder ${folder}: ${systemReason(error)}.`, namedAt);
  }
}

/** The table, if the file has a column of this name. A file that cannot be read matters only if it mentions the name. */
async function tableWith(id: string, path: string, options: ReadOptions): Promise<DataTable | undefined> {
  try {
    const table = await readData(path, options);
    return matchingNames(table.names, id).length > 0 ? table : undefined;
  } catch (error) {
    if (!(error instanceof InputError) || readFileBytes(path).includes(id)) throw error;
    return undefined;
  }
}

/** Finds a series in the file that is named after it, or else in the one file that has such a column, as FRED-QD does. */
export async function findInFolder(
  id: string,
  folder: string,
  format: ReadOptions,
): Promise<DataTable | undefined> {
  const options = { ...format, columns: [id] };
  const files = listDataFiles(folder, format.namedAt);
  const own = matchingNames(
    files.map((name) => parse(name).name),
    id,
  ).map((index) => files[index]);
  if (own.length === 1) return readData(join(folder, own[0]), options);

  const tables: DataTable[] = [];
  for (const name of own.length > 0 ? [] : files) {
    const table = await tableWith(id, join(folder, name), options);
    if (table) tables.push(table);
  }
  const rivals = [...own, ...tables.map(({ file = '' }) => parse(file).base)];
  if (rivals.length < 2) return tables.at(0);
  const reason = `${quote(id)} is in more than one file of ${folder}: ${listNames(rivals)}. Keep one.`;
  throw new InputError(reason, format.namedAt);
}

import { expect } from 'vitest';
import { InputError } from '../../src/runtime/errors.js';
import { parseData } from '../../src/data/read.js';

/** Reads text or bytes as a data file, and the named columns of it. */
export async function read(content, options = {}, columns = ['y']) {
  const table = await parseData(Buffer.from(content), 'data.csv', { columns, ...options });
  const series = Object.fromEntries(columns.map((name) => [name, table.column(name)]));
  return { periods: table.periods, notes: table.notes, ...series };
}

/** The message of the InputError that the work ends in. */
export async function refusal(work) {
  const error = await work.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

/** A file with these periods, and y = 1, 2, 3, … */
export const withPeriods = (periods, name = 'date') =>
  [`${name};y`, ...periods.map((period, index) => `${period};${index + 1}`)].join('\n');

// Reads another program's estimates. Every sample and period must have exactly one row, in any order.
import { cellAt, filledWidth, quoteCell, type Cell, type Row } from '../../data/cells/grid.js';
import { isMissing, isNumber, parseNumber } from '../../data/cells/numbers.js';
import { sum } from '../../numerics/linear-algebra.js';
import { InputError, throwIfCancelled } from '../../runtime/errors.js';
import { counted, quote, unknownName } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import type { Columns } from './columns.js';
import { RowStore } from '../../runtime/files/row-store.js';
import type { StreamedTable } from './table.js';

/** The copies of the first so many samples and periods are kept, to see whether they are ours. */
export const EXAMINED = { samples: 64, periods: 200 };
/** Probabilities that were rounded when they were written may miss their bounds by this much. */
const ROUNDING = 0.02;
const NOT_FINITE = /^[+-]?(inf|infinity)$/i;
/** As many as a bit for each row allows. */
const MOST_ROWS = 2 ** 32;

/** One calibration's estimates. A row has the states, and then each chain's probabilities. NaN stands for a blank. */
export interface OutsideEstimates {
  readonly width: number;
  readonly periods: number;
  /** [chain]: where its probabilities begin in a row. */
  readonly chainStarts: readonly number[];
  /** [sample][period][column], with samples counted from 0. */
  read(first: number, samples: number): Float64Array;
}

export interface Sheet extends OutsideEstimates {
  readonly checksum: string;
  /** [examined sample][examined period][the line, and then each copy] */
  readonly copies: Float64Array;
}

export interface Expected {
  readonly samples: number;
  readonly periods: number;
  readonly calibrations: readonly string[];
}

interface Filling {
  readonly store: RowStore;
  /** A bit for each sample and period. */
  readonly seen: Uint8Array;
  readonly copies: Float64Array;
}

class Reader {
  readonly fillings = new Map<string, Filling>();
  readonly chainStarts: number[];
  readonly values: Float64Array;

  constructor(
    private readonly table: StreamedTable,
    private readonly columns: Columns,
    private readonly expected: Expected,
  ) {
    const sizes = columns.chains.map((chain) => chain.columns.length);
    this.chainStarts = sizes.map((_, chain) => columns.states.length + sum(sizes.slice(0, chain)));
    this.values = new Float64Array(columns.states.length + sum(sizes));
  }

  take(row: Row): void {
    const { columns, expected, values } = this;
    // Notes, units and a header that comes again have no number in them.
    const first = cellAt(row, 0);
    if (
      !isNumber(cellAt(row, columns.sample)) &&
      (!row.cells.some(isNumber) || String(first).startsWith('#'))
    )
      return;
    if (row.cells.length > this.table.names.length && filledWidth(row) > this.table.names.length)
      this.refuse(row, 'this row has more fields than the header.');
    const sample = this.counter(row, 'sample', expected.samples);
    const period = this.counter(row, 'period', expected.periods);
    const { store, seen, copies } = this.fillingOf(row);
    const index = sample * expected.periods + period;
    if (seen[index >>> 3] & (1 << (index & 7)))
      this.refuse(row, `sample ${sample + 1}, period ${period + 1} comes twice.`);
    seen[index >>> 3] |= 1 << (index & 7);

    columns.states.forEach(({ column }, state) => (values[state] = this.number(row, column)));
    columns.chains.forEach((chain, at) => this.readChain(row, chain, this.chainStarts[at]));
    store.write(index, values);
    if (sample >= EXAMINED.samples || period >= EXAMINED.periods) return;
    const copied = [row.line, ...columns.copies.map(({ column }) => this.number(row, column))];
    copies.set(copied, (sample * EXAMINED.periods + period) * copied.length);
  }

  private refuse(row: Row, reason: string): never {
    throw new InputError(reason, this.table.placeOf(row.line));
  }

  private number(row: Row, column: number): number {
    const { mark, names } = this.table;
    const cell: Cell | undefined = row.cells[column];
    if (cell === undefined) this.refuse(row, `this row ends before the column ${quote(names[column])}.`);
    const plain = mark === 'point' && cell !== '' ? Number(cell) : NaN;
    const value = Number.isNaN(plain) ? parseNumber(cell, mark) : plain;
    if (value !== undefined) return Number.isFinite(value) ? value : NaN;
    if (isMissing(cell) || NOT_FINITE.test(String(cell))) return NaN;
    return this.refuse(row, `${quote(names[column])} is ${quoteCell(cell)}, which is not a number.`);
  }

  /** The row's sample or period, counted from 0. */
  private counter(row: Row, name: 'sample' | 'period', count: number): number {
    const value = this.number(row, this.columns[name]);
    if (!Number.isInteger(value))
      this.refuse(row, `the ${name} ${quoteCell(cellAt(row, this.columns[name]))} is not a whole number.`);
    if (value < 1 || value > count)
      this.refuse(row, `there is no ${name} ${value}: the experiment's ${name}s run from 1 to ${count}.`);
    return value - 1;
  }

  private readChain(row: Row, { name, columns }: Columns['chains'][number], start: number): void {
    let total = 0;
    columns.forEach((column, regime) => {
      const value = (this.values[start + regime] = column < 0 ? 0 : this.number(row, column));
      if (value < -ROUNDING || value > 1 + ROUNDING)
        this.refuse(row, `${quote(this.table.names[column])} is ${value}, which is not a probability.`);
      total += value;
    });
    const lacking = columns.indexOf(-1);
    if (total > 1 + ROUNDING || (lacking < 0 && total < 1 - ROUNDING))
      this.refuse(
        row,
        `the probabilities of ${quote(name)} add up to ${Number(total.toPrecision(4))}, not to 1.`,
      );
    if (lacking >= 0) this.values[start + lacking] = 1 - total;
  }

  private fillingOf(row: Row): Filling {
    const { calibrations, samples, periods } = this.expected;
    const name =
      this.columns.calibration === undefined
        ? calibrations[0]
        : String(cellAt(row, this.columns.calibration));
    if (this.fillings.has(name)) return this.fillings.get(name)!;
    if (!calibrations.includes(name)) this.refuse(row, unknownName('calibration', name, calibrations));
    const filling = {
      store: new RowStore(samples * periods, this.values.length),
      seen: new Uint8Array(Math.ceil((samples * periods) / 8)),
      copies: new Float64Array(EXAMINED.samples * EXAMINED.periods * (1 + this.columns.copies.length)).fill(
        NaN,
      ),
    };
    return this.fillings.set(name, filling).get(name)!;
  }
}

/** The estimates of each calibration that the table has. */
export async function readEstimates(
  table: StreamedTable,
  columns: Columns,
  expected: Expected,
  signal?: AbortSignal,
): Promise<Map<string, Sheet>> {
  const { samples, periods, calibrations } = expected;
  const refuse = (reason: string): never => {
    throw new InputError(reason, table.placeOf());
  };
  if (samples * periods > MOST_ROWS)
    refuse(`samples × periods is beyond an outside filter's limit of ${withCommas(MOST_ROWS)}.`);
  if (calibrations.length > 1 && columns.calibration === undefined)
    refuse(
      `the config has ${calibrations.length} calibrations, so a column "calibration" must say whose samples these are.`,
    );
  const reader = new Reader(table, columns, expected);
  for await (const rows of table.rows) {
    throwIfCancelled(signal);
    for (const row of rows) reader.take(row);
  }

  const size = `The experiment has ${counted(samples, 'sample')} of ${counted(periods, 'period')}.`;
  if (reader.fillings.size === 0) refuse(`there is no row for sample 1, period 1. ${size}`);
  const sheets = [...reader.fillings].map(([name, { store, seen, copies }]): [string, Sheet] => {
    const byte = seen.findIndex((bits) => bits !== 0xff);
    const lacking = byte < 0 ? Infinity : 8 * byte + Math.log2(~seen[byte] & (seen[byte] + 1));
    const whose = calibrations.length > 1 ? ` of the calibration ${quote(name)}` : '';
    if (lacking < samples * periods)
      refuse(
        `there is no row for sample ${Math.floor(lacking / periods) + 1}, period ${(lacking % periods) + 1}${whose}. ${size}`,
      );
    const read = (first: number, count: number): Float64Array => store.read(first * periods, count * periods);
    return [
      name,
      {
        width: reader.values.length,
        periods,
        chainStarts: reader.chainStarts,
        read,
        checksum: store.checksum(),
        copies,
      },
    ];
  });
  return new Map(sheets);
}

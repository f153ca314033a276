import { formatCsv, type CsvCell } from '../../runtime/files/csv.js';
import { tabulate, type Matrix } from '../../numerics/linear-algebra.js';
import type { Model } from '../../models/model.js';
import type { Sample } from '../../system/simulation/simulate.js';
import { chainRegimes } from '../../system/system.js';

interface Column {
  readonly name: string;
  valueAt(period: number): CsvCell;
}

const ROWS_AT_A_TIME = 2000;

/** `filter` looks for observables and regressors by name, so other columns give way to them. */
function renamed(columns: readonly Column[], suffix: string, taken: Set<string>): Column[] {
  return columns.map((column) => {
    let { name } = column;
    while (taken.has(name)) name += suffix;
    taken.add(name);
    return { ...column, name };
  });
}

function columnsOf(model: Model, { states, observations, regimes }: Sample, regressors: Matrix): Column[] {
  const series = (names: readonly string[], values: Float64Array): Column[] =>
    names.map((name, index) => ({ name, valueAt: (period) => values[period * names.length + index] }));
  const observed = series(model.observables, observations);
  const given = model.regressors.map((name, index) => ({
    name,
    valueAt: (period: number) => regressors[period][index],
  }));
  const isObservedExactly = ({ name, valueAt }: Column): boolean =>
    observed.some(
      (column) =>
        column.name === name && regimes.every((_, period) => column.valueAt(period) === valueAt(period)),
    );
  const chains = model.chains.map((chain, index) => {
    const regimeOf = chainRegimes(model.chains, index);
    return { name: chain.name, valueAt: (period: number) => chain.regimes[regimeOf[regimes[period]]] };
  });

  const taken = new Set([...model.observables, ...model.regressors]);
  return [
    ...renamed([{ name: 'period', valueAt: (period) => period + 1 }], '_number', taken),
    ...observed,
    ...given,
    ...renamed(
      series(model.states, states).filter((column) => !isObservedExactly(column)),
      '_state',
      taken,
    ),
    ...renamed(chains, '_regime', taken),
  ];
}

/** A sample of the declared states as CSV, in pieces: period, observables, regressors, states and regimes. */
export function* simulationCsv(model: Model, sample: Sample, regressors: Matrix = []): Generator<string> {
  const columns = columnsOf(model, sample, regressors);
  yield formatCsv([columns.map(({ name }) => name)]);
  for (let first = 0; first < sample.regimes.length; first += ROWS_AT_A_TIME) {
    const count = Math.min(ROWS_AT_A_TIME, sample.regimes.length - first);
    yield formatCsv(tabulate(count, (row) => columns.map((column) => column.valueAt(first + row))));
  }
}

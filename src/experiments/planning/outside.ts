// The passes of outside filters. Each stands beside the first of our own on the same samples, and is scored as that is.
import { indices, maximum, tabulate } from '../../numerics/linear-algebra.js';
import { pathFrom } from '../../runtime/files/files.js';
import { fingerprint } from '../../runtime/fingerprint.js';
import { areLogs, observedInLogs } from '../../system/logs.js';
import { simulatorOf } from '../../system/simulation/source.js';
import { chainRegimes } from '../../system/system.js';
import { ownFilter } from '../cell-key.js';
import type { Config } from '../config/read.js';
import type { OutsideColumns } from '../config/schema.js';
import { chooseColumns, type Columns, type Subjects } from '../outside/columns.js';
import { EXAMINED, readEstimates, type Sheet } from '../outside/estimates.js';
import { checkCopies, isUnrelated, SAME_SAMPLES, type Drawn } from '../outside/origin.js';
import { openTable, tableOfColumns } from '../outside/table.js';
import type { Alignment } from './alignment.js';
import { hasScores, type Pass, type Sweep } from './sweep.js';
import type { Calibration } from './truth.js';

function subjectsOf(
  { source, states, chains, regressors }: Calibration,
  { models: [model] }: Sweep,
): Subjects {
  const { system } = source;
  return {
    states: states.map(({ name }) => name),
    chains: system.chains.filter(({ name }) => chains.includes(name)),
    observables: system.observables,
    others: [...model.states, ...system.chains.map(({ name }) => name), ...regressors.keys()],
  };
}

/** The start of the first samples, in levels. */
function drawnOf({ source, states }: Calibration, samples: number): Drawn {
  const { system } = source;
  const periods = indices(Math.min(source.length, EXAMINED.periods));
  const drawn = tabulate(
    Math.min(samples, EXAMINED.samples),
    simulatorOf({ ...source, length: periods.length }),
  );
  const columns = (
    field: 'observations' | 'states',
    names: readonly string[],
    isLog: readonly boolean[],
  ): [string, number[][]][] =>
    names.map((name, column) => [
      name,
      drawn.map((sample) =>
        periods
          .map((period) => sample[field][period * names.length + column])
          .map((value) => (isLog[column] ? Math.exp(value) : value)),
      ),
    ]);
  const regimes = system.chains.map(({ name }, chain): [string, number[][]] => {
    const regimeOf = chainRegimes(system.chains, chain);
    return [
      `regime:${name}`,
      drawn.map((sample) => periods.map((period) => regimeOf[sample.regimes[period]])),
    ];
  });
  return new Map([
    ...columns('observations', system.observables, observedInLogs(system)),
    ...columns(
      'states',
      states.map(({ name }) => `true:${name}`),
      areLogs(system, source.states),
    ),
    ...regimes,
  ]);
}

/** The filter's joint regimes are those of the chains that it gives. */
function alignmentOf({ source, states }: Calibration, columns: Columns): Alignment {
  const positions = columns.chains.map(({ name }) =>
    source.system.chains.findIndex((chain) => chain.name === name),
  );
  const given = positions.map((index) => source.system.chains[index]);
  return {
    observables: [],
    states: columns.states.map(({ name }) => {
      const recorded = states.findIndex((state) => state.name === name);
      return { name, believed: source.states[recorded], recorded };
    }),
    chains: given.map(({ name }, at) => ({ name, index: positions[at], regimeOf: chainRegimes(given, at) })),
  };
}

function passBeside({ passes }: Sweep, beside: number, name: string, columns: Columns, sheet: Sheet): Pass {
  const { key, calibration, models } = passes[beside];
  const alignment = alignmentOf(calibration, columns);
  const variables = [...alignment.states, ...alignment.chains].map((own) => own.name);
  return {
    key: { ...key, filter: name },
    calibration,
    filter: { family: 'imm', order: 1 },
    // Its estimates are in levels.
    system: { ...calibration.source.system, logs: undefined },
    alignment,
    models,
    identity: fingerprint([calibration.identity, name, key.length, variables, sheet.checksum]),
    cost: key.length * sheet.width,
    outside: { ...sheet, beside },
  };
}

/** Reads the config's `outside_filters`, and adds their passes after our own. */
export async function withOutsideFilters(config: Config, sweep: Sweep, signal?: AbortSignal): Promise<Sweep> {
  const { outside_filters: filters = [], samples, lengths } = config.settings;
  const calibrations = new Map(sweep.passes.map(({ calibration }) => [calibration.name, calibration]));
  const subjects = subjectsOf(sweep.passes[0].calibration, sweep);
  const [passes, files, warnings] = [[...sweep.passes], [...sweep.files], [...sweep.warnings]];
  for (const [name, named] of filters) {
    const keyPath = ['outside_filters', name];
    if (name.trim() === '' || ownFilter(name))
      config.refuse(keyPath, "an outside filter needs a name that none of regimelab's filters has.");
    const given = config.dataAt(keyPath) as OutsideColumns | undefined;
    const file = pathFrom(config.folderOf(keyPath), named);
    if (!given) files.push(file);
    const table = given
      ? tableOfColumns(given, keyPath.join('.'))
      : await openTable(file, ['sample', 'period', ...subjects.states], config.placeOf(keyPath));
    const columns = chooseColumns(table, subjects);
    warnings.push(...columns.warnings);
    const expected = { samples, periods: maximum(lengths), calibrations: [...calibrations.keys()] };
    const sheets = await readEstimates(table, columns, expected, signal);

    for (const calibration of [...calibrations.values()].filter((own) => sheets.has(own.name))) {
      const [sheet, drawn] = [sheets.get(calibration.name)!, drawnOf(calibration, samples)];
      checkCopies(table, columns, sheet, drawn);
      if (isUnrelated(sheet, drawn)) {
        const doubt = `no estimate moves with the data of the calibration ${calibration.name}, so they seem to be made from other samples`;
        warnings.push(`${table.placeOf().file}: ${doubt}. ${SAME_SAMPLES}`);
      }
      for (const length of lengths) {
        const beside = sweep.passes.findIndex(
          (pass) => pass.calibration === calibration && pass.key.length === length,
        );
        passes.push(passBeside(sweep, beside, name, columns, sheet));
      }
      if (!hasScores(config, calibration, passes.at(-1)!.alignment))
        config.refuse(keyPath, 'this filter estimates none of the variables that are scored.');
    }
  }
  return { ...sweep, passes, files, warnings };
}

// Writes a case as the files that a user would have, so that the readers are tested with the rest.
import { join } from 'node:path';
import { loadData, loadModel } from '../../src/index.js';
import { scratchFolder } from '../support/folders.js';
import { formulasOf } from './draft.js';

/**
 * Only a model of equations can be solved in logs. These equations are linear in them, so the solution is exact.
 * With `looksAhead` the first state also depends on an expectation, and the matrices are then not the solution.
 */
function equationsInLogs({ states, observables, shocks, parameters, chains, matrices, looksAhead }) {
  const { c_y, Z, g, c_alpha, T, R } = matrices;
  const errors = observables.map((name) => `m_${name}`);
  const terms = (row, series) => row.map((entry, at) => ` + ${entry} * ${series[at]}`).join('');
  const [now, before] = ['', '(-1)'].map((date) => states.map((name) => `log(${name}${date})`));
  const ahead = (at) => (looksAhead && at === 0 ? ` + ${T[0][0]} / 5 * log(${states.at(-1)}(+1))` : '');
  const switching = Object.values(chains).flatMap(({ regimes }) => Object.entries(Object.values(regimes)[0]));
  const values = [...Object.entries(parameters), ...switching.map(([name, own]) => [name, parameters[own]])];
  return `var ${[...states, ...observables].join(' ')};
    varexo ${[...shocks, ...errors].join(' ')};
    parameters ${values.map(([name]) => name).join(' ')};
    ${values.map(([name, value]) => `${name} = ${value};`).join(' ')}
    model;
    ${states.map((name, at) => `log(${name}) = ${c_alpha[at]}${ahead(at)}${terms(T[at], before)}${terms(R[at], shocks)};`).join('\n')}
    ${observables.map((name, at) => `log(${name}) = ${c_y[at]}${terms(Z[at], now)}${terms(g[at], errors)};`).join('\n')}
    end;
    initval; ${[...states, ...observables].map((name) => `${name} = 1;`).join(' ')} end;
    shocks; ${[...shocks, ...errors].map((name) => `var ${name}; stderr 1;`).join(' ')} end;
    varobs ${observables.join(' ')};`;
}

function modelFile(draft) {
  const { states, observables, shocks, regressors, parameters, matrices, initial, autoregression } = draft;
  const chains = Object.keys(draft.chains).length > 0 ? draft.chains : undefined;
  if (autoregression) return { observables, parameters, autoregression };
  if (draft.inLogs)
    return {
      equations: 'model.mod',
      log_variables: [...states, ...observables],
      expansion: 'regimes',
      chains,
    };
  const { c_y, g } = matrices;
  const { dynamics, measurements } = formulasOf(draft);
  const rest = {
    ...matrices,
    ...(dynamics && { c_alpha: undefined, T: undefined }),
    ...(measurements && { c_y: undefined, Z: undefined }),
  };
  const equations =
    states.length > 0 ? { states, shocks, dynamics, measurements, matrices: rest } : { matrices: { c_y, g } };
  return { observables, regressors, parameters, ...equations, chains, initial };
}

/** A row's values as the user has them: in levels, and null where missing. */
export function asData({ observables, regressors, inLogs }, { values, blank = [] }) {
  const level = (name) => (inLogs && observables.includes(name) ? Math.exp(values[name]) : values[name]);
  return Object.fromEntries(
    [...observables, ...regressors].map((name) => [
      name,
      name in values && !blank.includes(name) ? level(name) : null,
    ]),
  );
}

function csv(draft, rowsOf, cellsOf, indexed = false) {
  const records = draft.groups.flatMap((group) =>
    rowsOf(group).map((row, index) => ({
      // A name that was pasted from a web page has a no-break space.
      ...(group.name && { country: index === 1 ? group.name.replace(' ', '\u00a0') : group.name }),
      [draft.periodColumn]: row.label,
      ...cellsOf(row),
    })),
  );
  return [Object.keys(records[0] ?? {}), ...records.map(Object.values)]
    .map((cells, line) => `${[...(indexed ? [line > 0 ? line - 1 : ''] : []), ...cells].join(',')}\n`)
    .join('');
}

export async function writeInputs(draft) {
  const { groups, chains, regressors, lagRows } = draft;
  const rowsOfData = ({ earlier = [], rows, length }) => [
    ...earlier,
    ...(regressors.length > 0 ? rows : rows.slice(0, lagRows + length)),
  ];
  const rowsImposed = ({ rows }) => rows.filter(({ imposed }) => Object.keys(imposed).length > 0);
  const regimesOf = ({ imposed }) =>
    Object.fromEntries(Object.keys(chains).map((name) => [name, imposed[name]]));
  const rowsFixed = ({ rows }) => rows.filter(({ conditions = {} }) => Object.keys(conditions).length > 0);
  const folder = scratchFolder({
    'model.json': JSON.stringify(modelFile(draft)),
    'model.mod': draft.inLogs ? equationsInLogs(draft) : '',
    'data.csv': csv(draft, rowsOfData, (row) => asData(draft, row)),
    'conditions.csv': csv(draft, rowsFixed, (row) =>
      asData({ ...draft, regressors: [] }, { values: row.conditions }),
    ),
    'regimes.csv': csv(draft, rowsImposed, regimesOf, draft.indexed),
  });
  const [file, group] = [join(folder, 'data.csv'), groups[0].name && 'country'];
  const model = loadModel(join(folder, 'model.json'));
  const imposes = groups.some((one) => rowsImposed(one).length > 0);
  return {
    model,
    source: { file, ...(group && { group }) },
    data: await loadData(file, { group, columns: [...model.observables, ...model.regressors] }),
    options: {
      ...draft.options,
      states: draft.states,
      group,
      conditions: groups.some((one) => rowsFixed(one).length > 0)
        ? join(folder, 'conditions.csv')
        : undefined,
      regimes: imposes ? join(folder, 'regimes.csv') : undefined,
    },
  };
}

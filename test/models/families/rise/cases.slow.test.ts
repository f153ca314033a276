import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { describeWith, reference, referencePath } from '../../../support/requirements.js';
import { expectClose } from '../dsge/support.js';
import { loadFiles } from './support.js';

/** The cases' .mod files are plain enough to be rewritten by patterns. Their shocks are standard normal. */
function inRiseLanguage(mod, { transition, regimes }) {
  const part = (pattern) => pattern.exec(mod)?.[1] ?? '';
  const states = Object.values(regimes);
  const switching = Object.keys(states[0]);
  const constants = [...mod.slice(0, mod.search(/^model/m)).matchAll(/^(\w+) = (.*);/gm)]
    .map(([, name, value]) => [name, value])
    .filter(([name]) => !switching.includes(name));
  const moves = transition.flatMap((row, i) =>
    row.flatMap((p, j) => (i === j ? [] : [[`s_tp_${i + 1}_${j + 1}`, p]])),
  );
  const values = states.flatMap((state, at) =>
    switching.map((name) => [`${name}(s,${at + 1})`, state[name]]),
  );
  return `@endogenous ${part(/^var (.*);/m)}
@exogenous ${part(/^varexo (.*);/m)}
@observables ${part(/^varobs (.*);/m)}
@parameters ${[...constants, ...moves].map(([name]) => name).join(', ')}
@parameters(s,${states.length}) ${switching.join(' ')}
@model ${part(/^model.*;([^]*?)^end;/m).replaceAll(/(?<=\w)\(([+-]\d)\)/g, '{$1}')}
@steady_state_model ${part(/^steady_state_model;([^]*?)^end;/m)}
@parameterization
${[...constants, ...moves, ...values].map(([name, value]) => `${name}, ${value};`).join('\n')}`;
}

describeWith(reference, "models that other programs have solved, in RISE's language,", () => {
  it.each(readdirSync(referencePath('inputs', 'solver')))('include %s', (name) => {
    const textOf = (file) => readFileSync(referencePath('inputs', 'solver', name, file), 'utf8');
    const { chains, ...settings } = parse(textOf('model.yaml'));
    const expected = JSON.parse(textOf('expected.json'));
    const { system } = loadFiles({
      'm.yaml': stringify({ ...settings, equations: 'm.rs' }),
      'm.rs': inRiseLanguage(textOf('model.mod'), chains.s),
    }).solve();
    expect(system.states).toEqual(expected.variables);
    for (const key of ['c_alpha', 'T', 'R'])
      expectClose(
        system.matrices.map((regime) => regime[key]),
        expected[key],
        expected.tolerance,
      );
  });
});

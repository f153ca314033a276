// The paper's model with four more shocks and two more observables, which makes 40 variables, and data drawn from it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { parse } from 'yaml';
import { loadModel, simulate } from '../dist/index.js';
import { packagePath } from '../dist/runtime/package.js';

const PERIODS = 219;
const SHOCKS = ['markup', 'premium', 'efficiency', 'target'];
/** A draw's values lie within this share of the model's own. */
const SCATTER = 0.03;
const ESTIMATED = [
  ...['h', 'alpha', 'kappa', 'theta_p', 'rho_d', 'rho_phi', 'sigma_g', 'sigma_xi'],
  ...['gamma', 'gamma_r', 'gamma_y'].flatMap((name) => [`${name}_hawkish`, `${name}_dovish`]),
  ...['d', 'phi', 'mu', 'a'].flatMap((name) => [`sigma_${name}_high`, `sigma_${name}_low`]),
  ...['dovish_stay', 'high_stay', 'low_stay'],
  ...SHOCKS.flatMap((name) => [`rho_${name}`, `sigma_${name}`]),
];

const forEachShock = (text: (name: string) => string): string => SHOCKS.map(text).join(' ');

/** Each pair is a piece of `fgr2015.mod`, and what replaces it. */
const EDITS = [
  [
    'varexo e_d',
    `var ${SHOCKS.join(' ')} real_rate wage_share DC_DATA DI_DATA;
     parameters ${forEachShock((name) => `rho_${name} sigma_${name}`)};
     ${forEachShock((name) => `rho_${name} = 0.8; sigma_${name} = 0.002;`)}
     varexo ${forEachShock((name) => `e_${name}`)} e_d`,
  ],
  [
    'cost_sum = marginal_utility*marginal_cost*output +',
    'cost_sum = markup*marginal_utility*marginal_cost*output +',
  ],
  ['1 = discount*interest_rate', '1 = premium*discount*interest_rate'],
  ['(1 - adjustment_cost)*investment', 'efficiency*(1 - adjustment_cost)*investment'],
  ['1 = tobins_q*(1 - adjustment_cost', '1 = efficiency*tobins_q*(1 - adjustment_cost'],
  ['log(inflation/pi_target)', 'log(inflation/(target*pi_target))'],
  [
    '// Observables',
    `${forEachShock((name) => `log(${name}) = rho_${name}*log(${name}(-1)) + e_${name};`)}
     real_rate = interest_rate/inflation(+1);
     wage_share = real_wage*labour_demand/output;
     DC_DATA = 400*log(consumption*z_growth/consumption(-1));
     DI_DATA = 400*log(investment*z_growth/investment(-1));`,
  ],
  [
    'DY_DATA = 400*log(z_growth);',
    `${forEachShock((name) => `${name} = 1;`)}
     real_rate = interest_rate/inflation; wage_share = real_wage*labour_demand/output;
     DY_DATA = 400*log(z_growth); DC_DATA = DY_DATA; DI_DATA = DY_DATA;`,
  ],
  ['var e_d; stderr', `${forEachShock((name) => `var e_${name}; stderr sigma_${name};`)} var e_d; stderr`],
  ['varobs', 'varobs DC_DATA DI_DATA'],
];

interface UsModel {
  chains: { volatility: { regimes: { high: object } } };
}

/** With 4 `dynamics`, the volatility chain switches the cost of adjusting investment too. */
export function writeLargeEstimation(
  folder: string,
  dynamics: 2 | 4,
  count: number,
): { config: string; draws: number[][] } {
  const read = (name: string): string => readFileSync(packagePath('models', name), 'utf8');
  const write = (name: string, text: string): string => (
    writeFileSync(join(folder, name), text),
    join(folder, name)
  );
  write(
    'large.mod',
    EDITS.reduce((text, [piece, edited]) => text.replace(piece, edited), read('fgr2015.mod')),
  );
  const definition = parse(read('fgr2015-us.yaml')) as UsModel;
  if (dynamics === 4) Object.assign(definition.chains.volatility.regimes.high, { kappa: '2 * kappa' });
  const model = loadModel(write('large.json', JSON.stringify({ ...definition, equations: 'large.mod' })));

  const { observables, observations } = simulate(model, { length: PERIODS });
  write('large.csv', [observables, ...observations].map((row) => `${row.join(',')}\n`).join(''));
  const values = ESTIMATED.map((name) => model.parameters[name]);
  const bounds = values.map((value) => ({ lower: value * (1 - SCATTER), upper: value * (1 + SCATTER) }));
  const estimate = Object.fromEntries(ESTIMATED.map((name, at) => [name, bounds[at]]));
  const random = seedrandom('large');
  return {
    config: write(
      'estimation.json',
      JSON.stringify({ model: 'large.json', data: 'large.csv', filter: 'imm(1)', estimate }),
    ),
    draws: Array.from({ length: count }, () =>
      bounds.map(({ lower, upper }) => lower + (upper - lower) * random()),
    ),
  };
}

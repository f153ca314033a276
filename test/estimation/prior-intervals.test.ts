import { join } from 'node:path';
import { expect, it } from 'vitest';
import { planEstimation } from '../../src/estimation/plan.js';
import { priorInInterval } from '../../src/estimation/priors/intervals.js';
import { ECONOMY } from '../models/families/rise/support.js';
import { scratchFolder } from '../support/folders.js';

/** By the midpoint rule, in logs where the prior is positive. */
function massBetween({ logDensity }, from, to, inLogs) {
  const [start, end] = inLogs ? [Math.log(from), Math.log(to)] : [from, to];
  const width = (end - start) / 20_000;
  let mass = 0;
  for (let point = start + width / 2; point < end; point += width)
    mass += width * Math.exp(inLogs ? point + logDensity(Math.exp(point)) : logDensity(point));
  return mass;
}

it.each([
  ['normal', [-1, 3], 0.9],
  ['uniform', [-1, 3], 0.8],
  ['beta', [0.9896, 0.9958], 0.9],
  ['beta', [0.0001, 0.6851], 0.9],
  ['gamma', [0.05, 1.5], 0.99],
  ['weibull', [0.05, 3], 0.9],
  ['inverse-gamma', [0.5, 1], 0.95],
  ['inverse-gamma-2', [0.5, 1], 0.5],
  ['inverse-gamma-2', [0.005, 1], 0.9],
])('a %s prior in %j has the mass %d there, and equal tails', (family, [from, to], mass) => {
  const prior = priorInInterval(family, [from, to], mass);
  const isPositive = prior.support[0] === 0;
  const least = isPositive ? from * (from / to) ** 10 : Math.max(prior.support[0], -20);
  expect(massBetween(prior, from, to, isPositive)).toBeCloseTo(mass, 5);
  expect(massBetween(prior, least, from, isPositive)).toBeCloseTo((1 - mass) / 2, 3);
  expect(prior.logDensity(prior.centre)).toBeGreaterThan(-10);
});

const planWith = (text) => {
  const files = {
    ...ECONOMY,
    'm.rs': text,
    'e.yaml': 'model: m.yaml\ndata: d.csv',
    'd.csv': 'Y_H,C_H\n0.25,0.2\n0.26,0.21\n',
  };
  return planEstimation(join(scratchFolder(files), 'e.yaml'));
};

it("an estimation takes a RISE file's priors and restrictions", async () => {
  const { parameters, orderings } = (await planWith(ECONOMY['m.rs'])).problem;
  expect(parameters).toMatchObject([
    { name: 'rho', start: 0.5, prior: { family: 'beta', stated: { interval: [0.2, 0.8], mass: 0.9 } } },
    { name: 'sigma_risk_1', prior: { family: 'inverse-gamma-2', mean: Infinity, stated: { mass: 0.9 } } },
    { name: 'sigma_risk_2', lower: 0.01, upper: 2, prior: { family: 'gamma', mean: 0.3, sd: 0.1 } },
    { name: 'risk_tp_1_2', lower: 0, upper: 0.2, prior: { family: 'uniform' } },
  ]);
  expect(orderings).toEqual([{ above: 2, below: 1 }]);
});

it.each([
  ['beta_pdf', 'laplace', /m\.rs:32:\d+: the prior "laplace" is not supported/],
  ['0.2, 0.8', '0.2, 1.8', /m\.rs:32:\d+: .*beta prior lies between 0 and 1/],
  ['< risk_tp_2_1', '+ rho < 1', /m\.rs:40:3: this restriction is not supported/],
])('with %s as %s it is refused at its place', async (written, changed, message) => {
  await expect(planWith(ECONOMY['m.rs'].replace(written, changed))).rejects.toThrow(message);
});

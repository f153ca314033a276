import { describe, expect, it } from 'vitest';
import { parseFilter } from '../../src/kernels/filters/filters.js';
import { enumeration } from './oracle/enumeration.js';
import { jointGaussian } from './oracle/joint-gaussian.js';
import { drawSample, randomSystem, withSchedule } from './oracle/random-systems.js';
import { textbook } from './oracle/textbook.js';

const numbersIn = (value) => (typeof value === 'number' ? [value] : Object.values(value).flatMap(numbersIn));

/** The largest difference over everything that `exact` holds. */
function gap(answer, exact) {
  const actual = Object.keys(exact).flatMap((name) => numbersIn(answer[name]));
  return Math.max(...numbersIn(exact).map((value, i) => Math.abs(value - actual[i])));
}

describe.each([0, 1])('the textbook oracle, from period %i', (start) => {
  const system = withSchedule(randomSystem(1, { regimes: 3, start }), 1, 8);
  const long = { system, ...drawSample(system, 1, 8, 0.2) };
  const short = { system, ...drawSample(system, 2, 3, 0.2) };
  const run = (filter, sample) => textbook({ ...sample, filter: parseFilter(filter) });

  it.each([2, 3])('finds IMM and GPB of order %i identical', (order) => {
    expect(gap(run(`imm(${order})`, long), run(`gpb(${order})`, long))).toBeLessThan(1e-12);
  });

  it('finds IMM(1) and GPB(1) different', () => {
    expect(gap(run('imm(1)', long), run('gpb(1)', long))).toBeGreaterThan(1e-3);
  });

  it('equals the enumeration when the order covers the sample, and not before', () => {
    const exact = enumeration(short);
    expect(gap(run(`gpb(${4 - start})`, short), exact)).toBeLessThan(1e-12);
    expect(gap(run(`gpb(${3 - start})`, short), exact)).toBeGreaterThan(1e-7);
  });

  it('equals the joint Gaussian when the regimes are known', () => {
    expect(gap(run('known-regimes', long), jointGaussian(long))).toBeLessThan(1e-12);
  });
});

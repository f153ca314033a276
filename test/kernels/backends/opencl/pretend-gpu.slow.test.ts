import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { onPretendGpu, pretendGpu } from '../../../support/gpu/pretend.js';
import { describeWith } from '../../../support/requirements.js';

// What goes up and comes down does not depend on the length, so short samples serve.
const SETTINGS = ['filters=[imm(1)]', 'lengths=[10]', 'burn_in=10', 'figures=[]'].flatMap((text) => [
  '--set',
  text,
]);

function run(samples, variables = {}, more = [], config = 'paper/filters') {
  const words = [
    'run',
    config,
    '--engine',
    'opencl',
    '--samples',
    samples,
    '--out',
    'out',
    ...SETTINGS,
    ...more,
  ];
  const { code, stderr, counts, at } = onPretendGpu(words, variables);
  expect(code, stderr).toBe(0);
  // The short sweep that checks the driver has two packs, which are at most four work-groups.
  const launches = counts.launches.filter(({ groups }) => groups > 4);
  return {
    ...counts,
    launches,
    groups: launches.map(({ groups }) => groups),
    results: readFileSync(at('out/results.csv'), 'utf8'),
  };
}

describeWith(pretendGpu, 'an experiment on a device that poses as a GPU', () => {
  let few, many;
  beforeAll(() => {
    [few, many] = [run(500), run(4500)];
  }, 120_000);

  it('puts 500 samples in each launch, and launches each entry once', () => {
    // In the filter's kernels, a work-group of teams takes half of a pack.
    expect(new Set(few.groups)).toEqual(new Set([32, 64]));
    expect(few.launches.reduce((total, { count }) => total + count, 0)).toBe(5);
  });

  it('has a group for every compute unit with 4,500 samples', () => {
    expect(Math.min(...many.groups)).toBeGreaterThanOrEqual(108);
  });

  it('moves under 2 kB for each further sample', () => {
    const megabytes = ({ megabytesUp, megabytesDown }) => megabytesUp + megabytesDown;
    expect(megabytes(many)).toBeGreaterThan(megabytes(few));
    expect((1000 * (megabytes(many) - megabytes(few))) / 4000).toBeLessThan(2);
  });

  it('gives the same digits with the smaller teams of a device that the samples fill', () => {
    // The paper's model takes so much local memory that its teams stay whole, so this one is smaller.
    const [idle, full] = ['108', '1'].map((units) =>
      run(128, { PRETEND_UNITS: units }, [], 'examples/new-keynesian'),
    );
    const largestGroup = ({ launches }) =>
      Math.max(...launches.filter(({ groups }) => groups > 8).map(({ items, groups }) => items / groups));
    expect([idle, full].map(largestGroup)).toEqual([128, 32]);
    expect(full.results).toBe(idle.results);
  });

  it('gives the same digits in the smaller batches of a device with little memory', () => {
    const small = run(500, { PRETEND_MB: '4' });
    expect(Math.max(...small.groups)).toBeLessThan(32);
    expect(small.results).toBe(few.results);
  });
});

import { join } from 'node:path';
import { readFileSync } from 'node:fs';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/runtime/errors.js';
import { buildModel, loadModel, modelFromRecipe } from '../../src/models/load.js';
import { createSimulator } from '../../src/system/simulation/simulate.js';
import { scratchFolder } from '../support/folders.js';
import { examplePath, range } from './support.js';

const GOOD = `states: [cycle, lag]
observables: [growth]
parameters:
  phi: 0.5
  sigma: 1
matrices:
  T: [[phi, 0], [1, 0]]
  R: [[sigma], [0]]
  Z: [[1, -1]]
  c_y: [mu]
chains:
  economy:
    transition:
      - [0.8, 0.2]
      - [0.1, 0.9]
    regimes:
      slump: { mu: -1 }
      boom: { mu: 1 }
`;

const solveText = (text) => modelFromRecipe({ files: [{ path: 'm.yaml', text }], changes: {} }).solve();
const END = /$/;
const OTHER_CHAIN = '  other:\n    transition: [[1]]\n    regimes: { only: { mu: 3 } }';

describe('a faulty model file gets one message with file, line and cause', () => {
  it.each([
    ['matrices:', 'matrixes:', 6, 'unknown key "matrixes". Did you mean "matrices"?'],
    ['transition:', 'transitions:', 13, 'Did you mean "transition"?'],
    ['[[sigma]', '[[sigam]', 8, 'matrices.R[1][1]: unknown parameter "sigam". Did you mean "sigma"?'],
    ['{ mu: 1 }', '{ muu: 1 }', 18, 'unknown parameter "muu". Did you mean "mu"?'],
    ['{ mu: 1 }', '{}', 18, '"mu" has no value in this regime'],
    [
      '[[phi, 0], [1, 0]]',
      '0.5',
      7,
      'expected a 2 × 2 matrix (a row for each state, a column for each state), but found a single value.',
    ],
    [
      '[[1, -1]]',
      '[[1], [-1]]',
      9,
      'expected a 1 × 2 matrix (a row for each observable, a column for each state), but found a 2 × 1 matrix.',
    ],
    [
      '[mu]',
      '[mu, 0]',
      10,
      'expected a list of 1 entry (one for each observable), but found a list of 2 entries.',
    ],
    ['[0.1, 0.9]', '[0.1, 0.8, 0.1]', 15, '2 rows of unequal lengths (2, 3)'],
    ['{ mu: 1 }', '{ mu: 1, T: 0.9 }', 18, 'expected a 2 × 2 matrix'],
    ['[mu]', '[max(mu, 0)]', 10, 'Put an expression with a comma in quotes'],
    ['phi: 0.5', 'phi: 0.5 +', 4, 'in the expression "0.5 +"'],
    ['phi: 0.5', 'phi: .nan', 4, 'but found NaN'],
    ['phi: 0.5', 'phi: sqrt(-sigma)', 4, 'is not a finite number in regime "slump", where sigma = 1.'],
    [
      'phi: 0.5\n  sigma: 1',
      'phi: sigma\n  sigma: 2 * phi',
      4,
      'defined in terms of itself: phi → sigma → phi.',
    ],
    ['phi: 0.5', 'phi: 1.1', 7, 'not mean-square stable'],
    ['phi: 0.5', 'phi: 1', 7, 'unit root'],
    ['sigma: 1', 'sigma: 1e200', 7, 'cannot be computed'],
    ['  economy:', '  cycle:', 12, 'a state has this name too'],
    ['[cycle, lag]', '[cycle, cycle]', 1, '"cycle" is listed twice.'],
    ['[0.8, 0.2]\n      - [0.1, 0.9]', '[0.8, 0.1]\n      - [0.2, 0.9]', 13, 'looks transposed'],
    ['[0.1, 0.9]', '[0.09, 0.9]', 15, 'from regime "boom", the probabilities must sum to 1, not 0.99.'],
    ['[0.1, 0.9]', '[-0.1, 1.1]', 15, 'between 0 and 1, but one is -0.1'],
    ['[0.1, 0.9]', '[mu, 1 - mu]', 15, '"mu" differs by regime'],
    [
      '[0.8, 0.2]\n      - [0.1, 0.9]',
      '[1, 0]\n      - [0, 1]',
      13,
      'no unique ergodic distribution, since some regimes can never reach one another. Say where it starts with initial.probabilities.',
    ],
    [END, OTHER_CHAIN, 21, 'the chains "economy" and "other" both set the parameter "mu".'],
    [
      'parameters:\n  phi: 0.5',
      'regressors: [z]\ninitial: { mean: [z, 0] }\nparameters:\n  phi: 0.5',
      4,
      '"z" varies with the data, which the start may not.',
    ],
    ['  Z:', '  state_covariance: [[1, 0], [0, 1]]\n  Z:', 9, 'give either R or its covariance, not both.'],
    ['R: [[sigma], [0]]', 'state_covariance: [[1, 2], [2, 1]]', 8, 'not positive semi-definite'],
    ['R: [[sigma], [0]]', 'state_covariance: [[1, 0.2], [0.3, 1]]', 8, 'must be symmetric'],
    [END, 'initial: difuse', 19, 'but found "difuse"'],
    [END, 'initial: { means: [0, 0] }', 19, 'Did you mean "mean"?'],
    [END, 'initial: { mean: { slump: [0, 0] } }', 19, 'the regime "boom" is missing.'],
    [END, 'initial: { probabilities: [0.5, 0.6] }', 19, 'must sum to 1, not 1.1.'],
    [END, 'initial: { diffuse: [cylce] }', 19, 'Did you mean "cycle"?'],
  ])('%s → %j', (before, after, line, cause) => {
    const attempt = () => solveText(GOOD.replace(before, after));
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(new RegExp(`^m.yaml:${line}:\\d+: [^\\n]*$`));
    expect(attempt).toThrow(cause);
  });

  it('but the identity chain is accepted once it is told where to start', () => {
    const text = `${GOOD.replace('0.8, 0.2', '1, 0').replace('0.1, 0.9', '0, 1')}initial: { probabilities: [1, 0] }`;
    const { initial } = solveText(text).system;
    expect(initial.probabilities).toEqual([1, 0]);
    expect(initial.covariances[1][0][0]).toBeCloseTo(4 / 3, 11);
  });
});

describe('a model beyond the limits is refused with the limit', () => {
  const names = (count) => range(count, (index) => `n${index}`);
  const chain = {
    transition: [
      [0.5, 0.5],
      [0.5, 0.5],
    ],
    regimes: { a: {}, b: {} },
  };
  const chains = (count) => Object.fromEntries(range(count, (index) => [`c${index}`, chain]));

  it.each([
    [{ states: names(501) }, 'the limit is 500 entries'],
    [{ chains: chains(9) }, '512 joint regimes, but the limit is 256'],
    [{ chains: chains(40) }, 'the limit is 16 chains'],
    [{ states: names(400), chains: chains(8) }, 'limit of 4,000,000 entries'],
    [
      { parameters: Object.fromEntries(names(10_001).map((name) => [name, 1])) },
      'the limit is 10,000 parameters',
    ],
    [{ parameters: { a: `${'('.repeat(10_000)}1${')'.repeat(10_000)}` } }, 'limit'],
  ])('case %#', (part, message) =>
    expect(() => buildModel({ observables: ['y'], ...part })).toThrow(message),
  );

  it('while 10,000 parameters that each follow the next are within them', () => {
    const parameters = Object.fromEntries(
      range(10_000, (index) => [`p${index}`, index < 9999 ? `p${index + 1} + 1` : 1]),
    );
    expect(buildModel({ observables: ['y'], parameters }).parameters.p0).toBe(10_000);
  });
});

describe('seeded fuzzing', () => {
  const JUNK = [
    '0',
    '1',
    '-1',
    '1e308',
    '1e-320',
    '1e200',
    '.inf',
    'null',
    '[]',
    '[[]]',
    '{}',
    '""',
    '__proto__',
    '1/0',
    '*a',
    '&a',
    '!!binary',
    '[',
    ']',
    '{',
    ':',
    ',',
    '\n',
    '\t',
    '- ',
    'T',
    'diffuse',
    'regressors',
  ];

  it.each(['lam-gnp', 'tracker', 'new-keynesian'])(
    'of %s yields a finite system or a clear error',
    (name) => {
      const random = seedrandom(name);
      const any = (list) => list[Math.floor(random() * list.length)];
      const [{ path }, ...others] = loadModel(examplePath(name)).recipe.files;
      const pieces = readFileSync(path, 'utf8')
        .replaceAll(/#.*/g, '')
        .split(/([\w.]+)/);
      const words = range(pieces.length).filter((index) => index % 2 === 1);
      const outcomes = { solved: 0, refused: 0 };

      for (let round = 0; round < 200; round++) {
        const mutated = [...pieces];
        for (let edits = 1 + (round % 2); edits > 0; edits--) {
          mutated[any(words) + Number(random() < 0.15)] = random() < 0.6 ? any(JUNK) : pieces[any(words)];
        }
        const text = mutated.join('');
        let system;
        try {
          ({ system } = modelFromRecipe({ files: [{ path, text }, ...others], changes: {} }).solve());
        } catch (error) {
          expect(error, `${error.stack}\n${text}`).toBeInstanceOf(InputError);
          expect(error.message, text).toMatch(/^[^\n]*\.(yaml|mod):[^\n]*$/);
          outcomes.refused++;
          continue;
        }
        // JSON writes null for NaN and for infinities.
        expect(JSON.stringify(system), text).not.toMatch(/[[,]null/);
        expect(createSimulator(system)({ seed: 1, sample: 0, length: 2, burnIn: 0 }).regimes).toHaveLength(2);
        outcomes.solved++;
      }
      expect(Math.min(outcomes.solved, outcomes.refused)).toBeGreaterThan(5);
    },
  );
});

describe('a mix-up', () => {
  const folder = scratchFolder({
    'study.yaml': 'title: A study\nmodel: model.yaml',
    'data.csv': 'period,y\n1,2',
    'letters.yaml': 'states: [x]\nobservables: [y]\nmatrices: { F: [[1]] }',
    'flow.yaml': 'observables: [y]\nparameters: {sigma:0.3}',
    'block.yaml': 'parameters:\n  a: 1\n  noise:0.8\n  b: 2',
    'shock.yaml': 'equations: ar.mod\nchains: { c: { transition: [[1]], regimes: { a: { e: 2 } } } }',
    'ar.mod': 'var y; varexo e; model(linear); y = 0.5 * y(-1) + e; end; shocks; var e; stderr 1; end;',
  });

  it.each([
    ['study.yaml', /study.yaml:2:1: this is a config/],
    ['data.csv', /data.csv is a data file, but a model is expected/],
    ['letters.yaml', /letters.yaml:3:.*Did you mean "T"/],
    ['flow.yaml', /flow.yaml:2:.*a space after the colon/],
    ['block.yaml', /block.yaml:3:.*a space after the colon/],
    ['shock.yaml', /"e" is a shock, not a parameter/],
  ])('of %s is named', (file, message) => expect(() => loadModel(join(folder, file))).toThrow(message));
});

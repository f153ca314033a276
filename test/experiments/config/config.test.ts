import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { jsonSchemas } from '../../../scripts/schemas.js';
import { InputError } from '../../../src/runtime/errors.js';
import { loadConfig } from '../../../src/experiments/config/read.js';
import { planExperiment } from '../../../src/experiments/planning/plan.js';
import { regimelab } from '../../support/cli.js';
import { projectPath } from '../../support/folders.js';
import { MODEL, study } from '../study.js';

describe('extends and --set', () => {
  const { at } = study(
    {
      parameters: { rho: 0.5, noise: 1 },
      calibrations: { 'a1.5': { rho: 0.1 }, b: {} },
      filters: ['gpb(1)', 'gpb(2)'],
    },
    {
      'deep/child.yaml': 'extends: ../study.yaml\nparameters: { noise: 2 }\nfilters: imm(1)\nlengths:\n',
      'deep/slip.yaml': 'extends: ../bad.yaml\nsamples: 3\n',
      'bad.yaml': 'model: model.yaml\n\nlengths: [0]\n',
      'loop.yaml': 'extends: loop.yaml\n',
    },
  );

  it('adds parameters, replaces other keys, and resets an empty one', () => {
    const config = loadConfig(at('deep/child.yaml'));
    expect(config.settings).toMatchObject({ filters: ['imm(1)'], lengths: [200], samples: 20 });
    expect(Object.fromEntries(config.settings.parameters)).toEqual({ rho: 0.5, noise: 2 });
    expect(planExperiment(config).models[0].file).toBe(at('model.yaml'));
  });

  it('sets nested keys, with dots in their names too', () => {
    const set = ['calibrations.a1.5.rho=0.2', 'lengths=[5, 6]', 'title=a=b', 'samples=7'];
    const { settings, overrides } = loadConfig(at('study.yaml'), { set, samples: 9 });
    expect(settings).toMatchObject({ lengths: [5, 6], title: 'a=b', samples: 9 });
    expect([...settings.calibrations.keys()]).toEqual(['a1.5', 'b']);
    expect(settings.calibrations.get('a1.5').get('rho')).toBe(0.2);
    expect(overrides).toEqual({ samples: 9 });
  });

  it('blames the file or the option that holds the slip', () => {
    expect(() => loadConfig(at('deep/slip.yaml'))).toThrow(`${at('bad.yaml')}:3:11: lengths[1]`);
    expect(() => loadConfig(at('study.yaml'), { set: ['sample=3'] })).toThrow(/^--set sample: .*"samples"/);
    expect(() => loadConfig(at('study.yaml'), { set: ['samples'] })).toThrow('key=value');
    expect(() => loadConfig(at('loop.yaml'))).toThrow(/loop.yaml:1:1: .*extends itself/);
  });

  it('fingerprints what decides the samples, and nothing else', () => {
    const of = (settings, files) => planExperiment(loadConfig(study(settings, files).config)).fingerprint;
    expect(of({ samples: 99, title: 'New', tables: [{ quantity: 'gain' }] })).toBe(of({}));
    const changes = [
      {},
      { seed: 2 },
      { burn_in: 21 },
      { lengths: 31 },
      { filters: 'gpb(1)' },
      { smoothers: 'paper' },
    ];
    const more = [{ scale: 'steady-state' }, { parameters: { rho: 0.7 } }, { variables: ['drift', 'level'] }];
    const all = [
      ...[...changes, ...more].map((one) => of(one)),
      of({}, { 'model.yaml': MODEL.replace('0.4', '0.41') }),
    ];
    expect(new Set(all).size).toBe(all.length);
  });
});

describe('a wrong config', () => {
  const files = {
    'other.yaml': MODEL.replace('[first, second]', '[first, third]'),
    'renamed.yaml': MODEL.replace('calm', 'still'),
    'centred.yaml': MODEL.replace('[1, 0.5]', '[0, 0]'),
    'driven.yaml': `regressors: [z]\n${MODEL.replace('[1, 0.5]', '[z, 0]')}`,
  };

  it.each([
    ['sampels: 10', /unknown key "sampels". Did you mean "samples"/],
    ['samples: many', /expected a (whole )?number/],
    ['samples: 1e12', /limit is 100,000,000/],
    ['lengths: [1000000000]', /limit is 1,000,000/],
    ['lengths: [5, 5]', /"5" is listed twice/],
    ['scored: [300]', /only 200 periods/],
    ['filters: [kim]', /"kim" is not a filter/],
    ['filters: [gpb(12)]', /4\^12 histories, and the limit is 65536/],
    ['smoothers: [papre]', /Did you mean "paper"/],
    ['variables: [levl]', /Did you mean "level"/],
    ['parameters: { rh0: 1 }', /Did you mean "rho"/],
    ['calibrations: { hot: { rho: 1.5 } }', /calibrations.hot: .*model.yaml/],
    ['calibrations: {}', /at least one/],
    ['filter_models: { a: { pin: { mod: calm } } }', /Did you mean "mood"/],
    ['filter_models: { a: { pin: { mood: mild } } }', /Did you mean "wild"/],
    ['filter_models: { a: { model: absent.yaml } }', /cannot read .*absent.yaml/],
    ['filter_models: { a: { model: other.yaml } }', /observes "third"/],
    ['filter_models: { a: { model: driven.yaml } }', /takes regressors/],
    ['filters: known-regimes\nfilter_models: { a: { model: renamed.yaml } }', /needs the true regimes/],
    ['scale: steady-state', /steady state of "level" is 0/, 'centred.yaml'],
    ['tables: [{ where: { filter: imm(2) } }]', /unknown filter "imm\(2\)"/],
    ['tables: [{ quantity: coverage }]', /needs "statistics: \[coverage\]"/],
    ['tables: [{ columns: variable }]', /"variable" stands twice/],
    ['tables: [{ relative_to: { filter: imm(1) } }]', /goes with "quantity: relative"/],
    ['figures: [{ kind: path }]', /Did you mean "paths"/],
    ['figures: [{ kind: paths, shade: { mood: sad } }]', /unknown regime "sad"/],
    ['published: { file: absent.csv }', /cannot read/],
  ])('gets one message with file, line and cause: %s', async (line, cause, model = 'model.yaml') => {
    const { config } = study({}, { ...files, 'study.yaml': `model: ${model}\n${line}\n` });
    const { code, stdout, stderr } = await regimelab('run', config, '--dry-run');
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(/^regimelab: [^\n]*study\.yaml:2:\d+: [^\n]*\n$/);
    expect(stderr).toMatch(cause);
  });

  it('is told apart from a model file', () => {
    expect(() => loadConfig(study().at('model.yaml'))).toThrow('this is a model file');
  });
});

describe('fuzzing', () => {
  const valid = {
    model: 'model.yaml',
    lengths: [10, 20],
    scored: [5],
    filters: ['imm(1)', 'known-regimes'],
    variables: ['level', 'mood'],
    statistics: ['bias'],
    parameters: { rho: 0.5 },
    calibrations: { base: {}, b: { noise: 1 } },
    filter_models: { correct: {}, p: { pin: { pace: 'slow' } } },
    labels: { level: 'Level' },
    tables: [
      {
        quantity: 'relative',
        rows: 'filter',
        split_by: ['length'],
        relative_to: { calibration: 'base' },
        where: [{ scored: 'all' }],
      },
    ],
    figures: [
      { kind: 'paths', shade: { mood: 'wild' }, where: { length: 10 } },
      { kind: 'rmse-by-period', points: 2 },
    ],
  };
  const { at } = study();

  /** The outcome is a plan or an InputError; anything else is thrown. */
  function attempt(text, set) {
    writeFileSync(at('fuzzed.yaml'), text);
    try {
      planExperiment(loadConfig(at('fuzzed.yaml'), { set }));
      return 'planned';
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).not.toMatch(/undefined|\[object/);
      return 'refused';
    }
  }

  const paths = (value) =>
    typeof value === 'object'
      ? Object.entries(value).flatMap(([key, inner]) => [
          [key],
          ...paths(inner).map((path) => [key, ...path]),
        ])
      : [];
  const words = [
    ...new Set(JSON.stringify(valid).match(/[\w().-]+/g)),
    '__proto__',
    'constructor',
    '',
    'gain',
    'pace',
  ];
  const scalar = fc.oneof(
    fc.constantFrom(...words),
    fc.constantFrom(null, true, 0, -1, 1, 5, 10, 0.5, 1e9, NaN, Infinity),
  );
  const value = fc.oneof(
    scalar,
    fc.array(scalar, { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...words), scalar, { maxKeys: 2 }),
  );

  it('answers changed values with a plan or a clear error', () => {
    const outcomes = [];
    for (const [path, replacement] of fc.sample(fc.tuple(fc.constantFrom(...paths(valid)), value), {
      seed: 1,
      numRuns: 200,
    })) {
      const changed = structuredClone(valid);
      path.slice(0, -1).reduce((inner, key) => inner[key], changed)[path.at(-1)] = replacement;
      outcomes.push(attempt(stringify(changed)));
      if (outcomes.length % 4 === 0) {
        attempt(stringify(valid), [`${path.join('.')}=${JSON.stringify(replacement)}`]);
      }
    }
    expect(new Set(outcomes)).toEqual(new Set(['planned', 'refused']));
  });

  it('answers damaged text likewise', () => {
    const text = stringify(valid);
    const damage = fc.tuple(
      fc.nat(text.length),
      fc.nat(12),
      fc.string({ unit: fc.constantFrom(...'[]{}:,-&*!|>#"\'\n\t a1\0é'), maxLength: 3 }),
    );
    const outcomes = [];
    for (const [start, cut, inserted] of fc.sample(damage, { seed: 2, numRuns: 100 })) {
      outcomes.push(attempt(text.slice(0, start) + inserted + text.slice(start + cut)));
    }
    expect(new Set(outcomes)).toEqual(new Set(['planned', 'refused']));
  });
});

it('has current JSON Schemas (npx tsx scripts/generate-schemas.ts)', () => {
  for (const [name, text] of jsonSchemas()) {
    expect(readFileSync(projectPath('schemas', name), 'utf8')).toBe(text);
  }
});

it('takes "smoothers: none", and asks for brackets around several filters', () => {
  const planOf = (settings) => planExperiment(loadConfig(study(settings).config));
  expect(planOf({ smoothers: 'none' }).estimates).toEqual(['updated']);
  expect(() => planOf({ filters: 'imm(1), gpb(2)' })).toThrow('in square brackets: [imm(1), gpb(2)].');
});

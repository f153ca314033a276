import { z } from 'zod';
import { describeFilters } from '../../kernels/filters/filters.js';
import { namedMap } from '../../runtime/config/validation.js';
import { dataSourceSchema } from '../../data/source-schema.js';
import { SMOOTHERS } from '../../kernels/engine.js';
import type { Data } from '../../data/arrays.js';
import type { Model } from '../../models/model.js';
import { SAMPLER_METHODS } from '../posterior-result.js';
import { SEARCH_METHODS } from '../result.js';
import { PRIOR_FAMILIES } from '../priors/priors.js';

export const MAX_ESTIMATED = 200;
export const MAX_SEARCHES = 100;
export const STUDY_SEARCHES = 5;
export const MAX_SOURCES = 2000;
const MAX_CLIMBS = 500;
export const MAX_CYCLES = 1_000_000;
export const MAX_WINDOWS = 20;
export const DEFAULT_MASS = 0.9;
export const [MIN_PARTICLES, MAX_PARTICLES] = [100, 200_000];

const text = z.string().min(1);
const name = z.union([text, z.number()]).transform(String);
const period = z.union([text, z.number()]);
/** YAML's `.inf` and Dynare's `Inf` become the word, which JSON can hold too. */
const spread = z.preprocess(
  (given: number | 'inf') => (/^inf(inity)?$/i.test(String(given)) ? 'inf' : given),
  z.union([z.number().positive(), z.literal('inf')]),
);

const estimated = z.strictObject({
  prior: z.enum(PRIOR_FAMILIES).optional().describe('With no priors at all, the likelihood is maximised.'),
  mean: z.number().optional().describe('Of the prior.'),
  sd: spread.optional().describe('Of the prior. An inverse gamma may have inf.'),
  interval: z
    .array(z.number())
    .min(2)
    .max(2)
    .optional()
    .describe('In place of mean and sd: where the prior has its mass.'),
  mass: z
    .number()
    .optional()
    .meta({ default: DEFAULT_MASS, description: 'The share of the prior in the interval.' }),
  support: z.array(z.number()).min(2).max(2).optional().describe('Stretches a beta prior from [0, 1].'),
  shift: z
    .number()
    .optional()
    .describe('Moves the lower end of a gamma, inverse gamma or Weibull prior from 0.'),
  lower: z.number().optional().describe('A bound. It cuts the prior off, and does not rescale it.'),
  upper: z.number().optional().describe('A bound. It cuts the prior off, and does not rescale it.'),
  start: z.number().optional().describe('A guess for the first search to begin with.'),
});

export const estimateSchema = z.union([namedMap(estimated), z.literal('all')]);

const colonySchema = z.strictObject({
  searches: z.int().min(1).max(MAX_SEARCHES).default(3).describe('Independent searches.'),
  sources: z.int().min(2).max(MAX_SOURCES).default(20).describe('Points that the colony keeps.'),
  cycles: z.int().min(0).max(MAX_CYCLES).default(100).describe('Each takes two evaluations a source.'),
  patience: z
    .int()
    .min(1)
    .optional()
    .describe('Failed moves before a source is abandoned. Default: sources × parameters.'),
  polish: z.int().min(0).max(MAX_CYCLES).default(500).describe('The most quasi-Newton steps.'),
});

const searchSchema = colonySchema.extend({
  method: z
    .enum(SEARCH_METHODS)
    .optional()
    .describe("Default: gradient, unless a colony's keys are set or the model has no exact gradient."),
  climbs: z
    .int()
    .min(1)
    .max(MAX_CLIMBS)
    .optional()
    .describe('A gradient search climbs from so many draws. Default: 8 to 32, by the parameters.'),
  hops: z
    .int()
    .min(0)
    .max(100 * MAX_CLIMBS)
    .optional()
    .describe('A gradient search ends after so many hops in a row find no new mode. Default: 2 × climbs.'),
});

/** A study makes so many fits that by default its searches have no colony. */
export const studySearchSchema = colonySchema.extend({
  searches: z
    .int()
    .min(1)
    .max(MAX_SEARCHES)
    .optional()
    .describe(
      `Of each sample. Default: ${STUDY_SEARCHES}, or with "all" one from each start that the data give.`,
    ),
  cycles: z.int().min(0).max(MAX_CYCLES).default(0).describe('Of the colony, before the quasi-Newton steps.'),
});

const sampler = z.strictObject({
  method: z
    .enum(SAMPLER_METHODS)
    .optional()
    .describe("Default: hmc, unless smc's keys are set, the model is small, or it has no exact gradient."),
  runs: z.int().min(4).max(100).default(4).describe('Independent runs, which give the standard errors.'),
  particles: z
    .int()
    .min(MIN_PARTICLES)
    .max(MAX_PARTICLES)
    .optional()
    .describe('smc keeps so many in each run. Default: 250 for each parameter, and at least 2500.'),
  steps: z
    .int()
    .min(2)
    .max(10_000)
    .optional()
    .describe('The length of each chain of smc. Default: half the square root of the particles.'),
  chains: z
    .int()
    .min(2)
    .max(256)
    .optional()
    .describe('Each run of hmc has so many in the heaviest mode. Default: 8.'),
  draws: z
    .int()
    .min(20)
    .max(100_000)
    .optional()
    .describe('Each chain of hmc keeps so many. Default: 200, and up to 900 until the chains have mixed.'),
});

const knownRegime = z.union([z.string(), z.int(), z.null()]).optional();

const window = z.strictObject({
  from: period.optional().describe('Default: as in the estimation.'),
  to: period.optional().describe('Default: as in the estimation.'),
  filters: z.array(text).min(1).max(12).optional().describe("Default: the estimation's filter."),
});

const regimes = z.strictObject({
  show: namedMap(name).optional().describe('Chain: the regime to date. Default: all but the most frequent.'),
  shade: z
    .strictObject({
      series: text.describe('A series of the data that is 1 in the periods to shade, and else 0.'),
      label: text.optional(),
    })
    .optional(),
  smoother: z.enum(SMOOTHERS).default('posterior'),
  windows: z.array(window).min(1).max(MAX_WINDOWS).default([{}]).describe('Each is filtered on its own.'),
});

export const estimationSchema = z
  .strictObject({
    $schema: z.string().optional(),
    title: z.string().optional(),
    description: z.string().optional(),
    model: text.describe('A model file, or a bundled model.'),
    parameters: namedMap(z.number()).optional().describe("Fixed values, in place of the model's own."),
    inherit: z
      .boolean()
      .optional()
      .describe(
        "Take priors, data and options from the model's equations. Default: without data, or from RISE.",
      ),
    data: dataSourceSchema.optional().describe('A data file, a data-source file, or a source written out.'),
    from: period.optional().describe('The first period to estimate on.'),
    to: period.optional().describe('The last period to estimate on.'),
    filter: text.optional().meta({ default: 'imm(1)', description: `${describeFilters('estimation')}.` }),
    skip: z.int().min(0).default(0).describe('Periods at the start that the likelihood leaves out.'),
    estimate: estimateSchema
      .optional()
      .describe(
        'Keyed by parameter, parameter(regime) or chain(from, to); or all, of an autoregression. Without it, the model stands.',
      ),
    known_regimes: z
      .union([text, z.array(knownRegime), z.record(z.string(), z.union([text, z.array(knownRegime)]))])
      .optional()
      .describe(
        'A file of regimes as for filter --regimes, or lists of them by chain. A blank is not known.',
      ),
    orderings: z.array(text).default([]).describe('Each like "gamma_hawkish > gamma_dovish".'),
    seed: z.union([z.int(), text]).default(1),
    start_from: text
      .optional()
      .describe(
        "An earlier estimation's folder, or a Dynare mode file, whose estimates become the start values.",
      ),
    search: searchSchema.prefault({}),
    sampler: sampler.prefault({}).describe('How --posterior samples.'),
    compare: namedMap(namedMap(z.number()).nullable())
      .optional()
      .describe("Name: other values to show beside the estimates. Those left out are the model's own."),
    regimes: regimes.prefault({}).describe('How the report dates and draws the regimes.'),
    notes: z.array(text).default([]).describe('Paragraphs to end the report with.'),
  })
  .meta({ title: 'A regimelab estimation' });

/** An estimation config as a program writes it: the keys of the file. */
export interface EstimationConfig extends Omit<z.input<typeof estimationSchema>, 'model' | 'data'> {
  readonly model: string | Model;
  readonly data?: z.input<typeof dataSourceSchema> | Data;
}
export interface Settings extends Omit<z.output<typeof estimationSchema>, 'estimate'> {
  readonly estimate?: ReadonlyMap<string, ParameterSettings>;
}
export type ParameterSettings = z.output<typeof estimated>;
export type StudySearch = z.output<typeof studySearchSchema>;

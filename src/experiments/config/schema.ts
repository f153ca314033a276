import { z } from 'zod';
import type { RegimePath } from '../../analysis/regime-paths/path.js';
import type { Data, Values } from '../../data/arrays.js';
import type { Model } from '../../models/model.js';
import { estimateSchema, studySearchSchema } from '../../estimation/config/schema.js';
import { describeFilters } from '../../kernels/filters/filters.js';
import { namedMap } from '../../runtime/config/validation.js';
import { SMOOTHERS } from '../../kernels/engine.js';
import { MAX_PERIODS, MAX_SAMPLES, MAX_STEPS } from '../limits.js';
import { QUANTITIES } from '../results.js';

/** The columns of results.csv that tell cells apart, from the slowest-varying to the fastest. */
export const DIMENSIONS = [
  'calibration',
  'filter_model',
  'filter',
  'length',
  'scored',
  'estimate',
  'variable',
] as const;
export type Dimension = (typeof DIMENSIONS)[number];

export const NEES_POINTS = 120;

/** A list, which may be written as its only entry. */
function oneOrMore<Entry extends z.ZodType>(
  entry: Entry,
  least: number = 1,
): z.ZodType<z.output<Entry>[], z.input<Entry> | readonly z.input<Entry>[]> {
  return z
    .union([z.array(entry).min(least), entry])
    .transform((given) => (Array.isArray(given) ? given : [given]) as z.output<Entry>[]);
}

const name = z.union([z.string().min(1), z.number()]).transform(String);
const periods = z.int().min(1).max(MAX_PERIODS);
const dimensions = oneOrMore(z.enum(DIMENSIONS));
const parameters = namedMap(z.number());

const range = z.strictObject({
  from: z.number(),
  to: z.number(),
  steps: z
    .int()
    .min(1)
    .max(MAX_STEPS)
    .default(8)
    .describe('Both ends are taken, so there is one more value.'),
  spacing: z.enum(['linear', 'log']).default('linear').describe('With `log`, each step is the same factor.'),
});
const sweptParameters = namedMap(
  z
    .union([
      z.number(),
      z
        .array(z.number())
        .min(1)
        .max(MAX_STEPS + 1),
      range,
    ])
    .describe('A list or a range sweeps the parameter.'),
);

const selection = z.strictObject({
  calibration: oneOrMore(name).optional(),
  filter_model: oneOrMore(name).optional(),
  filter: oneOrMore(name).optional(),
  length: oneOrMore(periods).optional(),
  scored: oneOrMore(z.union([periods, z.literal('all')])).optional(),
  estimate: oneOrMore(name).optional(),
  variable: oneOrMore(name).optional(),
});

const exhibit = {
  title: z.string().optional(),
  note: z.string().optional().describe('A sentence to print beneath.'),
  where: oneOrMore(selection)
    .optional()
    .describe('The cells to show, in this order. Several selections are joined. Default: all cells.'),
};

const table = z.strictObject({
  ...exhibit,
  quantity: z.enum(QUANTITIES).default('rmse'),
  rows: dimensions.default(['variable']),
  columns: dimensions.optional().describe('Outermost first. Whatever else varies is put outside these.'),
  split_by: dimensions.optional().describe('Makes one table for each value of these.'),
  relative_to: z
    .strictObject({
      calibration: name.optional(),
      filter_model: name.optional(),
      filter: name.optional(),
      length: periods.optional(),
      scored: z.union([periods, z.literal('all')]).optional(),
      estimate: name.optional(),
    })
    .optional()
    .describe('For `relative`: the cell to divide by. Default: the lowest RMSE under the same heading.'),
});

const oneSample = {
  sample: z.int().min(1).max(MAX_SAMPLES).default(1),
  periods: z.int().min(1).max(10_000).default(300).describe('How many of the first periods to draw.'),
};
const spreadPeriods = z
  .int()
  .min(1)
  .max(1000)
  .default(NEES_POINTS)
  .describe('At most this many periods, evenly spread.');

const figure = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('paths'),
    ...exhibit,
    ...oneSample,
    shade: namedMap(name).optional().describe('One chain, and the regime of it to shade.'),
  }),
  z.strictObject({ kind: z.literal('rmse-by-length'), ...exhibit }),
  z.strictObject({
    kind: z.literal('rmse-by-period'),
    ...exhibit,
    points: z.int().min(1).max(1000).default(40).describe('The periods are pooled into this many stretches.'),
  }),
  z.strictObject({ kind: z.literal('rmse-by-time'), ...exhibit }),
  z.strictObject({ kind: z.literal('rmse-by-parameter'), ...exhibit }),
  z.strictObject({ kind: z.literal('nees-by-period'), ...exhibit, points: spreadPeriods }),
  z.strictObject({ kind: z.literal('nis-by-period'), ...exhibit, points: spreadPeriods }),
  z.strictObject({ kind: z.literal('probability-by-period'), ...exhibit, points: spreadPeriods }),
  z.strictObject({ kind: z.literal('track'), ...exhibit, ...oneSample }),
]);

const noise = z
  .string()
  .min(1)
  .optional()
  .describe('`normal`, or such as `t(5)` or `t(nu)`, with a parameter.');

const filterModel = z.strictObject({
  model: z.string().min(1).optional().describe('Another model file, in place of the true model.'),
  parameters: sweptParameters.optional().describe('The values that the filter believes.'),
  pin: namedMap(name).optional().describe('Chain: the regime that the filter believes it never leaves.'),
});

const published = z.strictObject({
  file: z.string().min(1).describe('A CSV file of published figures.'),
  source: z.string().default('published').describe('Whose figures they are.'),
  tolerance: z
    .strictObject({
      rmse: z.number().min(0).default(0.1).describe('As a share of the published figure.'),
      relative: z.number().min(0).default(0.01),
      gain: z.number().min(0).default(0.04),
    })
    .prefault({})
    .describe('A larger difference, beyond rounding and Monte-Carlo error, is marked as a gap.'),
});

export const configSchema = z
  .strictObject({
    $schema: z.string().optional(),
    extends: z.string().min(1).optional().describe('A config whose settings this one starts from.'),
    title: z.string().optional(),
    description: z.string().optional(),
    model: z.string().min(1).describe('The model file that the samples are drawn from.'),
    parameters: parameters.optional().describe("In place of the model's own values, in every calibration."),
    regressors: z
      .string()
      .min(1)
      .optional()
      .describe('A data file with the regressors that all samples share.'),
    true_regimes: z
      .string()
      .min(1)
      .optional()
      .describe('A file of the regimes that every sample follows. What it leaves free is drawn.'),
    true_noise: z
      .strictObject({ shocks: noise, measurement: noise })
      .optional()
      .describe('Student t noise in the samples, scaled to variance 1.'),
    samples: z.int().min(1).max(MAX_SAMPLES).default(500),
    target_mcse: z
      .number()
      .positive()
      .lt(1)
      .optional()
      .describe(
        "Stop once every RMSE's standard error is at most this share of it. `samples` is then the limit.",
      ),
    seed: z.union([z.int(), z.string().min(1)]).default(1),
    burn_in: z
      .int()
      .min(0)
      .max(MAX_PERIODS)
      .default(1000)
      .describe('Periods that are simulated and dropped after a stationary start.'),
    lengths: oneOrMore(periods).default([200]).describe('Each is a prefix of the same samples.'),
    scored: oneOrMore(periods, 0).default([]).describe('Also score only this many of the first periods.'),
    score_from: periods.optional().describe('The first period that is scored. Default: 1.'),
    filters: oneOrMore(z.string())
      .optional()
      .describe(`${describeFilters('samples')}. Default: imm(1), or an autoregression's exact filter.`),
    outside_filters: namedMap(z.string().min(1))
      .optional()
      .describe("Name: a file of another program's updated estimates of the same samples."),
    smoothers: oneOrMore(z.enum([...SMOOTHERS, 'none']), 0)
      .default(['posterior'])
      .transform((smoothers) => smoothers.filter((smoother) => smoother !== 'none')),
    variables: oneOrMore(name).optional().describe('The states and chains to score. Default: all.'),
    vectors: namedMap(z.array(name).min(1))
      .optional()
      .describe('Name: some states. Its error is the Euclidean length of theirs.'),
    by_period: z
      .boolean()
      .optional()
      .describe('Whether to write the scores of every period to by-period.csv.'),
    scale: z.enum(['none', 'steady-state']).default('none').describe("What a state's errors are divided by."),
    statistics: oneOrMore(z.enum(['bias', 'coverage', 'classification', 'nees', 'nis', 'delay']), 0)
      .default([])
      .describe('What to give beside the RMSE.'),
    calibrations: namedMap(sweptParameters.nullable())
      .optional()
      .describe('Name: the parameter values of the true model. Default: `base`, with none changed.'),
    filter_models: namedMap(filterModel.nullable())
      .optional()
      .describe('Name: how the model that the filter believes differs. Default: `correct`.'),
    estimate: estimateSchema
      .optional()
      .describe('As in an estimation. Every sample is then fitted, and the estimates are scored.'),
    orderings: z
      .array(z.string().min(1))
      .optional()
      .describe('With `estimate`. Each like "mu_high > mu_low".'),
    search: studySearchSchema.optional().describe('With `estimate`: how each sample is searched.'),
    labels: namedMap(name).optional().describe('Name: how tables and figures show it.'),
    published: published.optional().describe('Figures to show beside the results.'),
    tables: z.array(table).optional(),
    figures: z.array(figure).optional(),
  })
  .meta({ title: 'A regimelab experiment' });

type Written = Partial<z.input<typeof configSchema>>;
type WrittenFilterModel = Omit<z.input<typeof filterModel>, 'model'> & { readonly model?: string | Model };

/** An outside filter's columns by name, as its file would have them. */
export type OutsideColumns = Readonly<Record<string, Values | readonly string[]>>;

/** A config as a program writes it: the keys of a config file, with models and data in place of paths if it likes. */
export interface ExperimentConfig extends Omit<
  Written,
  'model' | 'regressors' | 'filter_models' | 'true_regimes' | 'outside_filters'
> {
  readonly true_regimes?: RegimePath;
  readonly outside_filters?: Readonly<Record<string, string | OutsideColumns>>;
  readonly model?: string | Model;
  readonly regressors?: string | Data;
  readonly filter_models?: Readonly<Record<string, WrittenFilterModel | null>>;
}
export type Settings = z.output<typeof configSchema>;
export type ParameterRange = z.output<typeof range>;
export type SweptParameters = z.output<typeof sweptParameters>;
export type Selection = z.output<typeof selection>;
export type TableSettings = z.output<typeof table>;
export type FigureSettings = z.output<typeof figure>;
export type FilterModelSettings = z.output<typeof filterModel>;
export type PublishedSettings = z.output<typeof published>;

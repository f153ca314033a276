import { z } from 'zod';
import { namedMap } from '../../runtime/config/validation.js';
import {
  MAX_LAG,
  MAX_OBSERVABLES,
  MAX_PARAMETERS,
  MAX_REGIMES,
  MAX_REGRESSORS,
  MAX_SHOCKS,
  MAX_STATES,
} from '../../system/limits.js';

export type Nested = number | string | readonly Nested[];

const entry = z.union([z.number(), z.string()]);

/** Any shape passes here: it is checked later, where the message can say which one was expected. */
function nested(depth: number): z.ZodType<Nested, Nested> {
  return depth === 0 ? entry : z.union([z.number(), z.string(), z.array(nested(depth - 1))]);
}

const table = nested(3);
const formulas = namedMap(entry);
const perRegime = z.union([nested(4), namedMap(table)]);

function names(limit: number): z.ZodOptional<z.ZodArray<z.ZodString>> {
  return z.array(z.string().min(1)).max(limit).optional();
}

/** The letters that textbooks on tracking use. */
const OTHER_NAMES = new Map([
  ['F', 'T'],
  ['H', 'Z'],
  ['Q', 'state_covariance'],
]);

function explainOtherName(issue: z.core.$ZodRawIssue): string | undefined {
  const key = issue.code === 'unrecognized_keys' ? issue.keys[0] : undefined;
  if (key === undefined || !OTHER_NAMES.has(key)) return undefined;
  return (
    `unknown key "${key}". Did you mean "${OTHER_NAMES.get(key)}"? T moves the states and Z observes them. ` +
    'R loads the shocks to the states; the covariance of measurement noise is measurement_covariance.'
  );
}

const matricesSchema = z.strictObject(
  {
    c_y: table.optional().describe('Intercepts of the observables.'),
    Z: table.optional().describe('Observables by states.'),
    g: table.optional().describe('Observables by standard normal measurement errors.'),
    measurement_covariance: table.optional().describe("Observables by observables: g g', in place of g."),
    c_alpha: table.optional().describe('Intercepts of the states.'),
    T: table.optional().describe('States by lagged states.'),
    R: table.optional().describe('States by standard normal shocks.'),
    state_covariance: table.optional().describe("States by states: R R', in place of R."),
  },
  { error: explainOtherName },
);

const chainSchema = z.strictObject({
  transition: table.describe('Row i, column j: the probability of moving from regime i to regime j.'),
  regimes: namedMap(namedMap(z.union([table, formulas])).nullable()).describe(
    'For each regime, the parameters, matrices, dynamics or measurements that it replaces.',
  ),
});

const initialSchema = z.strictObject({
  period: z.literal([0, 1]).optional().describe('The period that the start describes. Default 0.'),
  mean: perRegime.optional().describe('Of the states: one for all regimes, or one for each.'),
  covariance: perRegime.optional().describe('Of the states: one for all regimes, or one for each.'),
  probabilities: table.optional().describe('Of the joint regimes. Default: ergodic.'),
  diffuse: names(MAX_STATES).describe('States about which nothing is known.'),
  diffuse_variance: z
    .number()
    .positive()
    .optional()
    .describe('A finite variance for the diffuse states. Default: infinite.'),
});

const autoregressionSchema = z.strictObject({
  lags: z.int().min(0).max(MAX_LAG),
  regimes: z
    .union([z.int().min(1).max(MAX_REGIMES), names(MAX_REGIMES).unwrap().min(1)])
    .default(2)
    .describe('Their number, or their names.'),
  switching: z
    .array(z.enum(['intercept', 'mean', 'coefficients', 'covariance']))
    .default([])
    .describe('What differs between the regimes.'),
});

export const modelFileSchema = z.strictObject({
  $schema: z.string().optional(),
  title: z.string().optional(),
  description: z.string().optional(),
  equations: z
    .string()
    .min(1)
    .optional()
    .describe('A Dynare .mod or RISE .rs file, in place of states and matrices.'),
  flags: namedMap(z.union([z.boolean(), entry, z.array(entry)]))
    .optional()
    .describe("With equations: values for the file's macros."),
  expansion: z
    .enum(['auto', 'regimes', 'ergodic'])
    .optional()
    .describe("With equations: around each regime's own steady state, or around one point. Default auto."),
  at_ergodic_mean: names(MAX_PARAMETERS).describe(
    'The parameters that the ergodic expansion perturbs. Default: those that move the steady state.',
  ),
  solution: z
    .enum(['iteration', 'most-stable'])
    .optional()
    .describe('With equations: which to take where several are stable. Default iteration.'),
  log_variables: z
    .union([z.literal('all'), names(MAX_STATES).unwrap()])
    .optional()
    .describe('With equations: those to solve in logs. all: those with a positive steady state.'),
  autoregression: autoregressionSchema
    .optional()
    .describe('A switching AR or VAR, in place of matrices and chains.'),
  states: names(MAX_STATES),
  observables: names(MAX_OBSERVABLES),
  shocks: names(MAX_SHOCKS).describe('Names for the columns of R.'),
  regressors: names(MAX_REGRESSORS).describe('Data columns that matrices and transitions may use.'),
  parameters: namedMap(entry).nullish().describe('Numbers, or expressions in other parameters.'),
  dynamics: formulas
    .optional()
    .describe("Each state as a formula in last period's states, in place of c_alpha and T."),
  measurements: formulas
    .optional()
    .describe('Each observable as a formula in the states, in place of c_y and Z.'),
  angles: names(MAX_OBSERVABLES).describe('The observables that are angles in radians, on (−π, π].'),
  matrices: matricesSchema.nullish().describe('Omitted ones are zero.'),
  chains: namedMap(chainSchema).nullish().describe('Independent Markov chains.'),
  initial: z.union([z.enum(['stationary', 'diffuse']), initialSchema]).optional(),
});

/** What a model file holds, as an object. */
export type ModelDefinition = z.input<typeof modelFileSchema>;
export type ModelDocument = z.output<typeof modelFileSchema>;
export type Autoregression = z.output<typeof autoregressionSchema>;
export type Flags = NonNullable<ModelDocument['flags']>;
export type MatrixName = keyof z.output<typeof matricesSchema>;

export const MATRIX_NAMES = Object.keys(matricesSchema.shape) as readonly MatrixName[];

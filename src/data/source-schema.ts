import { z } from 'zod';
import { namedMap, orderedObject } from '../runtime/config/validation.js';
import { DATE_ORDERS, DECIMAL_MARKS, DELIMITERS, EMPTY_ROW_RULES, GAP_RULES } from './options.js';

export const AGGREGATES = ['mean', 'sum', 'first', 'last', 'min', 'max'] as const;
export const TRANSFORMS = ['level', 'log', 'difference', 'growth', 'log-growth', 'log-rate'] as const;

const text = z.string().min(1);
const nameOrNumber = z.union([text, z.number()]);

const seriesSchema = z.strictObject({
  source: text.optional().describe('The column or FRED series to start from. Default: the same name.'),
  aggregate: z.enum(AGGREGATES).optional().describe('How shorter periods become longer ones. Default: mean.'),
  transform: z.enum(TRANSFORMS).optional().describe('Applied after aggregating. Default: level.'),
  annualise: z.boolean().optional().describe('Turns a change per period into one per year.'),
  scale: z.number().optional().describe('A last factor, such as 100 or -1.'),
});

const fredSchema = z.strictObject({
  address: text.optional().describe('The server to ask in place of FRED.'),
  cache: text.optional().describe('The folder that keeps the downloads.'),
  refresh: z
    .number()
    .min(0)
    .optional()
    .describe('Days after which a download is fetched again. Default: never.'),
  timeout: z.number().positive().max(600).optional().describe('Seconds for each attempt. Default: 30.'),
  retries: z.int().min(0).max(5).optional().describe('Further attempts after a failure. Default: 2.'),
});

/** A data source written out in full. */
export const sourceDefinitionSchema = z.strictObject({
  file: text.optional().describe('One CSV or .xlsx file.'),
  folder: text.optional().describe('A folder of files as they were downloaded from FRED.'),
  fred: z.union([z.boolean(), fredSchema]).optional().describe('Download the series that the folder lacks.'),
  frequency: z
    .enum(['annual', 'quarterly', 'monthly'])
    .optional()
    .describe('Default: the lowest of the series.'),
  from: nameOrNumber.optional().describe('The first period, after the transformations.'),
  to: nameOrNumber.optional().describe('The last period.'),
  group: text.optional().describe('In a panel, the column that names the track or country of each row.'),
  series: namedMap(z.union([text, seriesSchema]))
    .transform((series) => orderedObject(series))
    .optional()
    .describe('The series to make, by name.'),

  sheet: nameOrNumber.optional(),
  encoding: text.optional(),
  delimiter: z.enum(DELIMITERS).optional(),
  decimal: z.enum(DECIMAL_MARKS).optional(),
  dates: z.enum(DATE_ORDERS).optional(),
  period_column: text.optional(),
  gaps: z.enum(GAP_RULES).optional(),
  empty_rows: z.enum(EMPTY_ROW_RULES).optional(),
  missing: z.union([nameOrNumber, z.array(nameOrNumber)]).optional(),
});

/** The `data` of a config: the path of a data file or of a data-source file, or a source written out. */
export const dataSourceSchema = z.union([text, sourceDefinitionSchema]);

export type DataSource = z.output<typeof dataSourceSchema>;
export type SourceDefinition = z.output<typeof sourceDefinitionSchema>;
export type SeriesDefinition = z.output<typeof seriesSchema>;
export type FredSettings = z.output<typeof fredSchema>;

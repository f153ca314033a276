import { describeFilters } from '../../kernels/filters/filters.js';
import { DATE_ORDERS, DECIMAL_MARKS, DELIMITERS, EMPTY_ROW_RULES, GAP_RULES } from '../../data/options.js';
import { SMOOTHERS } from '../../kernels/engine.js';
import type { Command } from '../command.js';
import {
  choiceOption,
  drawOptions,
  engineOptions,
  modelPositional,
  parameterOptions,
  pathOption,
  repeatedOption,
  textOption,
  wholeNumberOption,
} from '../options.js';

const filterOptions = {
  ...parameterOptions,
  filter: textOption(`${describeFilters('data')}. Default: imm(1).`),
  smoother: choiceOption('How to smooth (default: posterior)', [...SMOOTHERS, 'none'] as const),
  seed: textOption("Of a particle filter's random numbers (default: 1)"),
  skip: wholeNumberOption('skip', 'Leave the first N periods out of the likelihood', { least: 0 }),
  start: textOption('The first period of data that name none, such as 1959Q2'),
  from: textOption('The first period, by name (1959Q2) or row number'),
  to: textOption('The last period'),
  forecast: wholeNumberOption('forecast', 'Forecast N periods beyond the last', { least: 0 }),
  conditions: pathOption('conditions', 'file', 'A file of future values of some observables, for --forecast'),
  quantiles: textOption("The levels of the forecast's quantiles, or none (default: 0.05,0.25,0.5,0.75,0.95)"),
  group: textOption('The column that names the track or country of each row, in a panel'),
  states: repeatedOption('The states to report, with commas between (default: all)'),
  covariances: { type: 'boolean', describe: "Add the states' whole covariance to each estimate" },
  fitted: {
    type: 'boolean',
    describe: 'Add fitted values, residuals and their tests (default: with --json or --out)',
  },
  shocks: { type: 'boolean', describe: 'Add the smoothed shocks and the historical decomposition' },
  regimes: pathOption('regimes', 'file', 'A file of regimes to impose, by chain; a blank is free'),
  replay: textOption('Replay the shocks under other regimes: a file like that of --regimes, or CHAIN=REGIME'),
  ...drawOptions,
  shade: {
    ...textOption('A column that is 1 in the periods that figures shade, such as recessions'),
    implies: 'out',
  },
  json: { type: 'boolean', describe: 'Print every estimate as JSON' },
  out: pathOption('out', 'folder', 'A folder for CSV files and the report'),
} as const;

const formatOptions = {
  sheet: textOption("The workbook's sheet, by name or number"),
  encoding: textOption('The code page, such as windows-1251'),
  delimiter: choiceOption('What stands between cells', DELIMITERS),
  decimal: choiceOption('The decimal mark', DECIMAL_MARKS),
  dates: choiceOption('How to read 01/04/1959', DATE_ORDERS),
  'period-column': textOption('The column that names the periods, or none'),
  gaps: choiceOption('What to do with skipped periods', GAP_RULES),
  'empty-rows': choiceOption('What an empty row is, where no column names the periods', EMPTY_ROW_RULES),
  missing: repeatedOption('A further mark of a missing value, such as -999'),
};

export const filterCommand: Command = (parser, terminal) =>
  parser.command(
    'filter <model> <data>',
    'Filter, smooth and forecast your own data',
    (command) =>
      command
        .positional('model', modelPositional)
        .positional('data', {
          type: 'string',
          demandOption: true,
          describe: 'A CSV or .xlsx file, a data source in YAML, or - for standard input',
        })
        // Without this, yargs takes a lone - for an option.
        .nargs('data', 1)
        .options({ ...filterOptions, ...engineOptions, ...formatOptions })
        .group([...Object.keys(filterOptions), ...Object.keys(engineOptions)], 'Filtering:')
        .group(Object.keys(formatOptions), 'Where the data file is ambiguous:')
        .example('$0 filter model.yaml gnp.csv', 'likelihood, regime dates and last states')
        .example('$0 filter model.yaml gnp.csv --forecast 8', 'with forecasts')
        .example('$0 filter model.yaml gnp.csv --out gnp', 'with CSV files and a report')
        .example('$0 filter model.yaml tracks.csv --group track', 'each track of a panel'),
    async (options) => (await import('../handlers/filter.js')).handleFilter(options, terminal),
  );

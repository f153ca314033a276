// A data source is a YAML file that says where each series comes from and how to transform it. This folder fetches
// the series, brings them to one frequency, and joins them in one table.
import { dirname } from 'node:path';
import { InputError, throwIfCancelled, type Place } from '../../runtime/errors.js';
import { pathFrom } from '../../runtime/files/files.js';
import { counted, quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { orderedEntries, type KeyPath } from '../../runtime/config/validation.js';
import { readYamlFile } from '../../runtime/config/yaml-file.js';
import { align, type FoundSeries } from './align.js';
import { fetchSeries } from '../fred/download.js';
import { findInFolder, valuesOf } from '../fred/folder.js';
import type { FileFormat } from '../options.js';
import { readData, type ReadOptions } from '../read.js';
import { sourceDefinitionSchema } from '../source-schema.js';
import type { DataSource, SeriesDefinition, SourceDefinition } from '../source-schema.js';
import { joinGroups, mapGroups } from '../panel.js';
import { tableOfColumns, type DataTable } from '../table.js';
import { sliceTimeline } from '../timeline.js';
import { findSpacing } from './spacing.js';
import { transformation } from './transform.js';
import { findRange, sliceRange } from './window.js';

export { dataSourceSchema, type DataSource } from '../source-schema.js';

/** A format that is given here overrides the source's own. */
export interface LoadOptions extends ReadOptions, Monitoring {
  /** The place of a key of the source in its file, for messages. */
  readonly placeOf?: (keyPath: KeyPath) => Place;
}

type NamedSeries = SeriesDefinition & {
  readonly name: string;
  readonly source: string;
  readonly place?: Place;
};

function formatOf(source: SourceDefinition, options: FileFormat): FileFormat {
  return {
    sheet: options.sheet ?? source.sheet,
    encoding: options.encoding ?? source.encoding,
    delimiter: options.delimiter ?? source.delimiter,
    decimal: options.decimal ?? source.decimal,
    dates: options.dates ?? source.dates,
    periodColumn: options.periodColumn ?? source.period_column,
    group: options.group ?? source.group,
    gaps: options.gaps ?? source.gaps,
    emptyRows: options.emptyRows ?? source.empty_rows,
    missing: options.missing ?? [source.missing ?? []].flat().map(String),
  };
}

/** The series that the source declares or, where it declares none, the wanted ones as they are. */
function listSeries({ series }: SourceDefinition, { columns = [], placeOf }: LoadOptions): NamedSeries[] {
  const entries = series ? orderedEntries(series) : columns.map((name) => [name, name] as const);
  if (entries.length === 0) {
    throw new InputError('name at least one series under "series".', placeOf?.(['series']));
  }
  return entries.map(([name, entry]) => {
    const definition = typeof entry === 'string' ? { source: entry } : entry;
    return { ...definition, name, source: definition.source ?? name, place: placeOf?.(['series', name]) };
  });
}

async function findTable(
  series: NamedSeries,
  source: SourceDefinition,
  base: string,
  options: LoadOptions,
): Promise<DataTable> {
  const { source: id, place } = series;
  const format = formatOf(source, options);
  const folder = source.folder === undefined ? undefined : pathFrom(base, source.folder);
  const saved =
    folder === undefined
      ? undefined
      : await findInFolder(id, folder, { ...format, frequency: source.frequency, namedAt: place });
  if (saved) return saved;
  if (!source.fred) {
    const cure = `Save it there as ${id}.csv, or add "fred: true" to download it.`;
    throw new InputError(`no file in ${folder} has the series ${quote(id)}. ${cure}`, place);
  }
  const settings = source.fred === true ? {} : source.fred;
  const cache = settings.cache === undefined ? undefined : pathFrom(base, settings.cache);
  const { signal, onWarning } = options;
  return fetchSeries(id, { ...settings, cache, gaps: format.gaps, place, signal, onWarning });
}

/** Aggregates, transforms, and then cuts to the range, so that its first growth rate uses the level before it. */
function makeSeries(
  named: readonly NamedSeries[],
  found: readonly FoundSeries[],
  source: SourceDefinition,
  { placeOf }: LoadOptions,
): DataTable {
  const { timeline, levels } = align(found, source.frequency);
  const spacings = levels.map((values) => findSpacing(timeline, values));
  const steps = named.map((series, at) =>
    transformation(series, timeline.frequency, spacings[at], series.place),
  );

  const range = findRange(timeline, source, (end) => placeOf?.([end]));
  // A first period in which every series is a change has nothing to show.
  const losesFirst = source.from === undefined && range.end > 1 && steps.every((step) => step.change);
  const start = losesFirst ? 1 : range.start;
  const periods = Array.from({ length: range.end - start }, (_, index) => start + index);

  const columns = named.map(({ name, source: id, transform, place }, series): [string, number[]] => {
    const values = periods.map((period) => {
      const inputs = steps[series].inputs(levels[series], period);
      if (inputs.some(Number.isNaN)) return NaN;
      const value = steps[series].apply(inputs);
      if (Number.isFinite(value)) return value;
      const given = `${id} is ${inputs.join(', after ')}`;
      throw new InputError(
        `${transform ?? 'level'} has no value in ${timeline.periods[period]}, where ${given}.`,
        place,
      );
    });
    return [name, values];
  });
  const spaced = spacings.flatMap((spacing, at) =>
    spacing && steps[at].change
      ? `${quote(named[at].source)} has a value every ${counted(spacing.step, spacing.unit)}, so its ${named[at].transform} is over that time.`
      : [],
  );
  const notes = [...new Set([...found.flatMap(({ table }) => table.notes), ...spaced])];
  return tableOfColumns(sliceTimeline(timeline, start, range.end), new Map(columns), {
    file: placeOf?.([]).file,
    notes,
  });
}

async function loadDefinition(
  source: SourceDefinition,
  base: string,
  options: LoadOptions,
): Promise<DataTable> {
  const { placeOf } = options;
  if ((source.file !== undefined) === (source.folder !== undefined || Boolean(source.fred))) {
    throw new InputError(
      'say where the data are: either "file", or "folder" and/or "fred: true".',
      placeOf?.([]),
    );
  }
  const readFile = (file: string, columns?: readonly string[]): Promise<DataTable> =>
    readData(pathFrom(base, file), {
      ...formatOf(source, options),
      columns,
      stdin: options.stdin,
      signal: options.signal,
      frequency: source.frequency,
      namedAt: placeOf?.(['file']),
    });

  if (source.file !== undefined && !source.series && !source.frequency) {
    const table = await readFile(source.file, options.columns);
    return sliceRange(table, source, (key) => placeOf?.([key]));
  }

  const named = listSeries(source, options);
  const ids = named.map((series) => series.source);
  const shared = source.file === undefined ? undefined : await readFile(source.file, ids);
  if (shared?.panel) {
    const groups = mapGroups(shared.panel, ({ name, table }) => {
      const own = named.map((series) => ({ ...series, table, values: table.column(series.source) }));
      return { name, table: makeSeries(named, own, { ...source, from: undefined, to: undefined }, options) };
    });
    const notes = new Set([...shared.notes, ...groups.flatMap(({ table }) => table.notes)]);
    return sliceRange(joinGroups(shared.panel.column, groups, [...notes]), source, (key) => placeOf?.([key]));
  }
  if (formatOf(source, options).group !== undefined) {
    throw new InputError('a panel must be one "file".', placeOf?.([]));
  }
  const found: FoundSeries[] = [];
  for (const series of named) {
    throwIfCancelled(options.signal);
    const table = shared ?? (await findTable(series, source, base, options));
    const values = shared ? shared.column(series.source) : valuesOf(table, series.source);
    found.push({ ...series, table, values });
  }
  return makeSeries(named, found, source, options);
}

/** Loads a data file, or the series that a data-source file (.yaml, .yml or .json) describes. */
export async function loadData(path: string, options: LoadOptions = {}): Promise<DataTable> {
  throwIfCancelled(options.signal);
  if (!/\.(ya?ml|json)$/i.test(path)) return readData(path, options);
  const yaml = readYamlFile(path, options.namedAt);
  const placeOf = (keyPath: KeyPath): Place => yaml.placeOf(keyPath);
  return loadDefinition(yaml.validate(sourceDefinitionSchema), dirname(path), { ...options, placeOf });
}

/** Loads the `data` of a config. Its paths are relative to `baseFolder`. */
export async function loadDataSource(
  source: DataSource,
  baseFolder: string,
  options: LoadOptions = {},
): Promise<DataTable> {
  if (typeof source !== 'string') return loadDefinition(source, baseFolder, options);
  return loadData(pathFrom(baseFolder, source), { ...options, namedAt: options.placeOf?.([]) });
}

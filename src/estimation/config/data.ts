import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../runtime/errors.js';
import { pathFrom } from '../../runtime/files/files.js';
import type { Monitoring } from '../../runtime/progress.js';
import type { PlaceOf } from '../../runtime/config/validation.js';
import { readYamlFile } from '../../runtime/config/yaml-file.js';
import { sourceDefinitionSchema, type SourceDefinition } from '../../data/source-schema.js';
import { loadData, loadDataSource } from '../../data/sources/source.js';
import { STANDARD_INPUT } from '../../data/standard-input.js';
import { isTable, toTable } from '../../data/arrays.js';
import type { DataTable } from '../../data/table.js';
import type { DeclaredEstimation } from '../../models/declared-estimation.js';
import { declaredSource } from './inherited-data.js';
import type { Config } from './read.js';

const SOURCE_FILE = /\.(ya?ml|json)$/i;

/** The config's data source written out, wherever it stands. */
function definitionOf({ settings, folder, placeOf }: Config): { source: SourceDefinition; placeOf: PlaceOf } {
  const { data = {} } = settings;
  const inConfig: PlaceOf = (keyPath) => placeOf(['data', ...keyPath]);
  if (typeof data !== 'string') return { source: data, placeOf: inConfig };
  if (!SOURCE_FILE.test(data)) return { source: {}, placeOf: inConfig };
  const yaml = readYamlFile(pathFrom(folder, data), inConfig([]));
  return { source: yaml.validate(sourceDefinitionSchema), placeOf: yaml.placeOf };
}

/**
 * The config's data, or else those that it inherits. With `path`, the same series are made from that folder of downloads or that file, and
 * nothing is downloaded; a data-source file there replaces the config's altogether.
 */
export async function loadConfigData(
  config: Config,
  options: Monitoring & { readonly columns: readonly string[] },
  path?: string,
  declared?: DeclaredEstimation,
): Promise<DataTable> {
  const { data } = config.settings;
  if (path === undefined) {
    const { data: given } = config;
    if (given) return isTable(given) ? given : config.at(['data'], () => toTable(given, options.columns));
    if (data === undefined && declared)
      return loadDataSource(declaredSource(declared), '.', { ...options, placeOf: () => declared.place });
    if (data === undefined) throw new InputError('the key "data" is missing.', config.placeOf([]));
    const placeOf: PlaceOf = (keyPath) => config.placeOf(['data', ...keyPath]);
    return loadDataSource(data, config.folder, { ...options, placeOf });
  }
  const isPiped = path === STANDARD_INPUT;
  if (!isPiped && !existsSync(path))
    throw new InputError(`cannot read the data in ${path}: there is no such file or folder.`);
  const isFolder = !isPiped && statSync(path).isDirectory();
  if (!isFolder && SOURCE_FILE.test(path)) return loadData(path, options);

  const { source, placeOf } = definitionOf(config);
  const where = { file: isFolder ? undefined : path, folder: isFolder ? path : undefined, fred: false };
  return loadDataSource({ ...source, ...where }, '.', { ...options, placeOf });
}

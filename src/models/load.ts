import { dirname, extname, normalize } from 'node:path';
import { isBundled } from '../runtime/bundled.js';
import { InputError, type Place } from '../runtime/errors.js';
import { pathFrom, readFileBytes, readTextFile } from '../runtime/files/files.js';
import { unknownName } from '../runtime/names.js';
import { isMapping, validateValue } from '../runtime/config/validation.js';
import { parseYamlFile, readYamlText, type YamlFile } from '../runtime/config/yaml-file.js';
import { readAutoregression } from './families/autoregression/autoregression.js';
import { withDeclaredChains } from './families/dsge/declared-chains.js';
import { isEquationsFile, readEquationsFile } from './families/languages.js';
import { equationsStructure } from './families/dsge/equations.js';
import { checkNames } from './file/name-checks.js';
import { readSpecification, refuseRepeatedNames } from './file/read.js';
import { Site } from './file/site.js';
import type { Specification } from './file/specification.js';
import { isBinaryFile, type Model, type ModelRecipe } from './model.js';
import { modelFileSchema, type ModelDefinition, type ModelDocument } from './file/schema.js';
import { stateSpaceStructure } from './families/state-space/state-space.js';
import type { Structure } from './regimes/structure.js';
import { createVariant } from './variants.js';

type ReadFile = (path: string, namedAt?: Place) => string;

interface Parts {
  readonly specification: Specification;
  readonly structure: Structure;
}

/** What messages call a model that was built from an object. */
const DEFINITION_NAME = 'model definition';
const DATA_EXTENSIONS = ['.csv', '.tsv', '.xls', '.xlsx'];

/** A recipe holds only text, so a .mat file that the equations load is kept in base 64. */
function readDrawnOn(path: string, namedAt?: Place): string {
  return isBinaryFile(path) ? readFileBytes(path, namedAt).toString('base64') : readTextFile(path, namedAt);
}

function readMatrixModel(document: ModelDocument, site: Site): Parts {
  const { states = [], observables = [], shocks } = document;
  if (observables.length === 0) {
    throw site.error(
      'a model needs either "observables" with its "matrices", or "equations" naming a .mod file.',
    );
  }
  const declared = { states, observables, shocks, hasMatrices: true };
  const specification = readSpecification(document, site, declared);
  return { specification, structure: stateSpaceStructure(specification, declared) };
}

function readEquationModel(document: ModelDocument, site: Site, path: string, readFile: ReadFile): Parts {
  for (const key of ['states', 'shocks', 'matrices'] as const) {
    if (document[key]) throw site.at(key).error('a model with "equations" takes these from its .mod file.');
  }
  const modFile = readEquationsFile(
    path,
    (file, namedAt) => readFile(file, namedAt ?? site.at('equations').place),
    document.flags,
  );
  document.at_ergodic_mean?.forEach((name, index) => {
    if (modFile.parameters.includes(name)) return;
    throw site.at('at_ergodic_mean', index).error(unknownName('parameter', name, modFile.parameters));
  });
  // What was skipped in a bundled file is nothing that the user can act on.
  const notes = isBundled(path) ? [] : modFile.notes;
  const structure = equationsStructure({ ...modFile, notes }, site.at('observables'), document.observables);
  const whole = withDeclaredChains(document, site, modFile);
  return { specification: readSpecification(whole.document, whole.site, structure.declared), structure };
}

function readDocument(document: ModelDocument, site: Site, path: string, readFile: ReadFile): Parts {
  refuseRepeatedNames(document, site);
  const { equations, autoregression } = document;
  if (equations !== undefined && !autoregression)
    return readEquationModel(document, site, pathFrom(dirname(path), equations), readFile);
  for (const key of ['expansion', 'at_ergodic_mean', 'solution', 'log_variables', 'flags'] as const) {
    if (document[key]) throw site.at(key).error('this applies only to a model with "equations".');
  }
  const formulas = (['dynamics', 'measurements', 'angles'] as const).find((key) => document[key]);
  if (autoregression && formulas) throw site.at(formulas).error('an autoregression cannot have this key.');
  return autoregression
    ? readAutoregression(document, autoregression, site)
    : readMatrixModel(document, site);
}

function refuseConfig({ value, placeOf }: YamlFile): void {
  if (
    !isMapping(value) ||
    ['equations', 'matrices', 'dynamics', 'autoregression'].some((key) => Object.hasOwn(value, key))
  )
    return;
  const key = ['model', 'extends'].find((name) => typeof value[name] === 'string');
  if (key) throw new InputError('this is a config. Name its model file instead.', placeOf([key]));
}

function readText(path: string, text: string, readFile: ReadFile): Parts {
  if (isEquationsFile(path)) {
    return readEquationModel({}, new Site(() => ({ file: path })), path, readFile);
  }
  const file = parseYamlFile(path, text);
  refuseConfig(file);
  return readDocument(file.validate(modelFileSchema), new Site(file.placeOf), path, readFile);
}

/** Reads the parts, and keeps each file that they draw on for the recipe. */
function assemble(
  path: string,
  text: string,
  readFile: ReadFile,
  readParts: (readFile: ReadFile) => Parts,
): Model {
  const texts = new Map([[path, text]]);
  const { specification, structure } = readParts((file, namedAt) => {
    if (!texts.has(file)) texts.set(file, readFile(file, namedAt));
    return texts.get(file)!;
  });
  return createVariant({
    files: [...texts].map(([file, content]) => ({ path: file, text: content })),
    specification,
    structure,
    rebuild: modelFromRecipe,
    vocabulary: checkNames(specification, structure.declared, structure.modParameters),
  });
}

/** Reads a model from a YAML, JSON, Dynare or RISE file. `namedAt` is the place in another file that asked for it. */
export function loadModel(path: string, namedAt?: Place): Model {
  if (DATA_EXTENSIONS.includes(extname(path).toLowerCase())) {
    throw new InputError(
      `${path} is a data file, but a model is expected here (.yaml, .json, .mod or .rs).`,
      namedAt,
    );
  }
  // Names in a file of equations are ASCII, so its code page cannot change the model.
  const text = isEquationsFile(path) ? readTextFile(path, namedAt) : readYamlText(path, namedAt);
  return assemble(path, text, readDrawnOn, (readFile) => readText(path, text, readFile));
}

/** Builds a model from what a model file would hold. A path in it is relative to the working folder. */
export function buildModel(definition: ModelDefinition): Model {
  const placeOf = (): Place => ({ file: DEFINITION_NAME });
  const document = validateValue(definition, modelFileSchema, placeOf);
  return assemble(DEFINITION_NAME, JSON.stringify(definition), readDrawnOn, (readFile) =>
    readDocument(document, new Site(placeOf), DEFINITION_NAME, readFile),
  );
}

/** The same model again, without touching the disk. */
export function modelFromRecipe({ files, changes }: ModelRecipe): Model {
  const readKept: ReadFile = (wanted, namedAt) => {
    // A file that was named as ./m.mod is asked for as m.mod.
    const kept = files.find((file) => normalize(file.path) === normalize(wanted));
    if (!kept) throw new InputError(`cannot read ${wanted}: it was not saved with the model.`, namedAt);
    return kept.text;
  };
  const [{ path, text }] = files;
  return assemble(path, text, readKept, (readFile) => readText(path, text, readFile)).with(changes);
}

// Reads a posterior's draws, and finds the parameter of the model that each of their names stands for.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { fixSolver } from '../../models/fix-solver.js';
import { loadModel } from '../../models/load.js';
import { documentOf } from '../../models/model-document.js';
import type { Model, ParameterValues } from '../../models/model.js';
import { listTargets, overridesOf, rowOf, tidyName } from '../../models/regime-values.js';
import { indices, pick, tabulate, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { DamagedFileError, parseStored } from '../../runtime/config/stored.js';
import { InputError, unlessRefused } from '../../runtime/errors.js';
import { parseOwnCsv } from '../../runtime/files/csv.js';
import { readTextFile } from '../../runtime/files/files.js';
import { counted, listNames, quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { exposeNames } from '../config/targets.js';
import { MODEL_FILE } from '../model-file.js';
import { DRAWS_FILE, RESULT_FILE, type EstimationResult } from '../result.js';

/** An estimation's folder, what `estimate` returns, or your own equally weighted `values`, as [draw][name]. */
export type Draws =
  string | EstimationResult | { readonly names: readonly string[]; readonly values: Matrix };

export interface DrawOptions extends Monitoring {
  /** Use at most so many draws, evenly spaced. Default: all. */
  readonly maxDraws?: number;
}

/** A model that has a parameter for each of the names, and the `values` of those as [draw][name]. */
export interface ModelDraws {
  readonly model: Model;
  readonly names: readonly string[];
  readonly values: Matrix;
}

interface ReadDraws extends Omit<ModelDraws, 'model'> {
  readonly converged?: boolean;
  /** The model at the posterior mode, where it is known. */
  readonly estimated?: Model;
}

const NO_POSTERIOR = 'Sample one with "estimate --posterior".';
/** A parameter that differs from the estimation's by less than this share is the same. */
const ROUNDING = 1e-9;
const MOST_NAMED = 5;

const storedSchema = z.object({ posterior: z.object({ converged: z.boolean() }).optional() });

function readFolder(folder: string): ReadDraws {
  const [file, resultFile, modelFile] = [DRAWS_FILE, RESULT_FILE, MODEL_FILE].map((name) =>
    join(folder, name),
  );
  if (!existsSync(file))
    throw new InputError(`this is not the folder of a posterior: it has no ${DRAWS_FILE}. ${NO_POSTERIOR}`, {
      file: folder,
    });
  const stored = existsSync(resultFile) ? parseStored(readTextFile(resultFile), resultFile) : {};
  const { data } = storedSchema.safeParse(stored);
  if (!data) throw new DamagedFileError(resultFile);

  const [header = [], ...rows] = parseOwnCsv(readTextFile(file), file);
  const columns = indices(header.length).filter((column) => header[column] !== 'run');
  const values = rows.map((row, draw) =>
    columns.map((column) => {
      const value = row.at(column)?.trim() ? Number(row[column]) : NaN;
      if (Number.isFinite(value)) return value;
      throw new InputError(`${quote(header[column])} has no number in this row.`, { file, line: draw + 2 });
    }),
  );
  if (values.length === 0) throw new InputError('there are no draws in this file.', { file });
  return {
    names: pick(header, columns).map((name) => (name === 'run (parameter)' ? 'run' : name)),
    values,
    converged: data.posterior?.converged,
    estimated: existsSync(modelFile) ? unlessRefused(() => loadModel(modelFile)) : undefined,
  };
}

function readDraws(draws: Draws): ReadDraws {
  if (typeof draws === 'string') return readFolder(draws);
  const given = (draws ?? {}) as Partial<EstimationResult & ReadDraws & { estimatedModel: Model }>;
  const { parameters, posterior, estimatedModel } = given;
  if (parameters && !posterior?.parameterDraws)
    throw new InputError(
      'draws: this estimation has no posterior. Ask estimate for one with posterior: true.',
    );
  const names = parameters?.map(({ name }) => name) ?? given.names;
  const values = posterior?.parameterDraws.map((draw) => draw.values) ?? given.values;
  if (!names || !values || ![names, values].every((list) => Array.isArray(list) && list.length > 0))
    throw new InputError(
      "draws: expected an estimation's folder, what estimate returns, or { names, values }.",
    );
  const odd = values.findIndex(
    (draw) => !Array.isArray(draw) || draw.length !== names.length || !draw.every(Number.isFinite),
  );
  if (odd >= 0)
    throw new InputError(`draws: draw ${odd + 1} is not ${counted(names.length, 'finite number')}.`);
  const estimated = estimatedModel?.recipe ? estimatedModel : undefined;
  return { names, values, converged: posterior?.converged, estimated };
}

/** An estimated model has a parameter of its own for a name such as `mu(low)`, where the model had a number. */
function ownNames(model: Model, names: readonly string[]): string[] {
  const document = documentOf(model.recipe);
  const targets = listTargets(model, document);
  return names.map(tidyName).map((name) => {
    const target = targets.get(name);
    if (!target || target.kind === 'common') return name;
    const written =
      target.kind === 'regime'
        ? overridesOf(document, target.chain, target.regime).get(target.parameter)
        : rowOf(document, target.chain, target.from)[target.to];
    return typeof written === 'string' && Object.hasOwn(model.parameters, written) ? written : name;
  });
}

const named = (names: readonly string[], values: Vector): ParameterValues =>
  Object.fromEntries(names.map((name, at) => [name, values[at]]));

export const parametersAt = ({ names, values }: ModelDraws, draw: number): ParameterValues =>
  named(names, values[draw]);

export const modelAt = (drawn: ModelDraws, draw: number): Model =>
  drawn.model.with({ parameters: parametersAt(drawn, draw) });

function bind(model: Model, { names, values }: ReadDraws, held: readonly string[]): ModelDraws {
  const [own, ownHeld] = [ownNames(model, names), ownNames(model, held)];
  const twice = own.find((name, at) => own.indexOf(name) < at);
  if (twice) throw new InputError(`draws: ${quote(twice)} is there twice.`);
  const free = indices(own.length).filter((at) => !ownHeld.includes(own[at]));
  const { model: exposed, modelNames } = exposeNames(model, pick(own, free), (name, work) => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const reason = `the draws${name ? ` of ${quote(name)}` : ''} do not fit this model: ${error.reason}`;
      throw new InputError(`${reason} The estimation's own ${MODEL_FILE} fits them.`, { file: model.file });
    }
  });
  return { model: exposed, names: modelNames, values: values.map((draw) => pick(draw, free)) };
}

/** Lists the parameters that are not drawn, and that the estimation had at other values. */
function departures(drawn: ModelDraws, estimated: Model, read: ReadDraws): string[] {
  const first = { ...read, values: read.values.slice(0, 1) };
  const theirs = unlessRefused(() => modelAt(bind(estimated, first, []), 0).parameters) ?? {};
  return Object.entries(modelAt(drawn, 0).parameters).flatMap(([name, value]) =>
    Math.abs(value - theirs[name]) > ROUNDING * Math.abs(value) ? [name] : [],
  );
}

/** The parameters in `held` keep the model's values. */
export function openDraws(
  model: Model,
  draws: Draws,
  { maxDraws, onWarning }: DrawOptions,
  held: readonly string[] = [],
): ModelDraws {
  if (maxDraws !== undefined && !(Number.isInteger(maxDraws) && maxDraws >= 1))
    throw new InputError(`maxDraws must be a whole number from 1 up, not ${String(maxDraws)}.`);
  const all = readDraws(draws);
  const count = Math.min(maxDraws ?? Infinity, all.values.length);
  const values = tabulate(count, (at) => all.values[Math.floor((at * all.values.length) / count)]);
  const read = { ...all, values };
  const drawn = bind(model, read, held);

  if (read.converged === false) onWarning?.('The posterior has not converged, so its bands are in doubt.');
  const others = onWarning && read.estimated ? departures(drawn, read.estimated, read) : [];
  if (others.length > 0) {
    const shown = others.length > MOST_NAMED ? [...others.slice(0, MOST_NAMED), 'others'] : others;
    onWarning?.(
      `The bands take ${listNames(shown)} from this model, but the draws were estimated with other values.`,
    );
  }
  // As in an estimation, all draws are expanded in one way.
  const candidates = tabulate(Math.min(count, MOST_NAMED), (draw) => parametersAt(drawn, draw));
  const needsSolver = model.kind === 'dsge' && model.regressors.length === 0;
  return needsSolver ? { ...drawn, model: fixSolver(drawn.model, candidates) } : drawn;
}

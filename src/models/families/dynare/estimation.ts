import { ONE } from '../../../numerics/graph/index.js';
import { InputError } from '../../../runtime/errors.js';
import { listNames, unknownName } from '../../../runtime/names.js';
import { type DeclaredEstimation, TREND_START } from '../../declared-estimation.js';
import type { ModFile } from '../dsge/mod-file.js';
import { type Estimated, readEstimatedParams } from './estimated-params.js';
import { readEstimationCommand } from './estimation-command.js';
import type { ShocksReader } from './shocks-block.js';
import type { Block, Outline } from './syntax/items.js';
import { describeRefusal } from './syntax/keywords.js';
import type { Notes } from './syntax/notes.js';
import { commandOptions } from './syntax/options.js';
import type { Workspace } from './workspace.js';

export interface Reading {
  readonly file: string;
  readonly outline: Outline;
  readonly workspace: Workspace;
  readonly shocks: ShocksReader;
  readonly notes: Notes;
}

/** The value at which Dynare's search begins. */
function startOf({ start, prior }: Estimated): number | undefined {
  const middle = (prior?.from ?? NaN) / 2 + (prior?.to ?? NaN) / 2;
  return start ?? prior?.mean ?? (Number.isFinite(middle) ? middle : undefined);
}

/** Makes each estimated size a parameter, and gives its start to whatever has no other value. */
function adopt(entries: readonly Estimated[], { outline, workspace, shocks, notes }: Reading): Estimated[] {
  const { graph, symbols } = workspace;
  // A command that solves the model before it is estimated takes an unknown size for zero.
  const isEstimatedFirst = (outline.solving?.keyword ?? 'estimation') === 'estimation';
  const filled: string[] = [];
  const added = new Set<Estimated>();
  for (const entry of [...entries].sort((a, b) => Number(a.kind === 'corr') - Number(b.kind === 'corr'))) {
    const { name, kind, of, place } = entry;
    const start = kind === 'parameter' || isEstimatedFirst ? startOf(entry) : undefined;
    const hasValue = kind === 'parameter' ? workspace.hasValue(name) : shocks.sizeOf(of) !== undefined;
    if (kind !== 'parameter') shocks.expose(name, of, graph.constant(start ?? 0), place);
    else if (!hasValue && start !== undefined) workspace.define(name, graph.constant(start), place);
    if (!hasValue && start !== undefined) filled.push(name);
    if (!hasValue && (kind === 'corr' || symbols.get(of[0])?.kind === 'variable')) added.add(entry);
  }
  if (filled.length > 0)
    notes.remarkUnlessEstimating(`the starts in estimated_params give ${listNames(filled)} their values.`);
  return entries.map((entry) => ({ ...entry, isOnlyEstimated: added.has(entry) }));
}

function withStarts(entries: readonly Estimated[], blocks: readonly Block[], reading: Reading): Estimated[] {
  const { workspace, shocks } = reading;
  const usesCalibration = blocks.some(({ options }) => options.includes('use_calibration'));
  const nodes = entries.map(({ name, kind, of }) =>
    kind === 'parameter' ? workspace.inputOf(name) : shocks.sizeOf(of),
  );
  const numberOf = workspace.evaluator();
  return entries.map((entry, at) => {
    const { kind } = entry;
    const value = usesCalibration && nodes[at] !== undefined ? numberOf(nodes[at]) : NaN;
    const isUsable = Number.isFinite(value) && !(kind === 'stderr' && value === 0);
    return { ...entry, start: startOf({ ...entry, start: entry.start ?? (isUsable ? value : undefined) }) };
  });
}

/** Dynare fits a shifted Weibull prior, and then only cuts it off. */
function asDynareShifts(entry: Estimated): Estimated {
  const { prior, lower = -Infinity } = entry;
  if (prior?.family !== 'weibull' || !prior.from || prior.mean === undefined) return entry;
  const { family, mean, sd, from } = prior;
  return { ...entry, lower: Math.max(lower, from), prior: { family, mean: mean - from, sd } };
}

function remarkOnShiftedPriors(parameters: readonly Estimated[], notes: Notes): void {
  for (const [family, difference] of [
    ['inverse-gamma', 'as in Dynare 6. Earlier versions add the shift to that mean'],
    ['inverse-gamma-2', 'where Dynare adds the shift to that mean'],
  ]) {
    const names = parameters
      .filter(({ prior }) => prior?.family === family && prior.from)
      .map(({ name }) => name);
    if (names.length === 0) continue;
    notes.remarkIfEstimating(
      `the shifted inverse-gamma prior of ${listNames(names)} has the mean that the file states, ${difference}.`,
    );
  }
}

function computedParameters(workspace: Workspace): Map<string, readonly string[]> {
  const computed = workspace
    .calibration()
    .filter(({ name, uses }) => uses.length > 0 && workspace.symbols.has(name));
  return new Map(computed.map(({ name, uses }) => [name, uses]));
}

function refuseUnheeded({ unheeded }: Outline, estimated: readonly Estimated[]): void {
  const first = unheeded.find(({ name }) => !estimated.some((entry) => entry.name === name));
  if (!first) return;
  const cure =
    'Give priors in estimated_params and options in the command, and set values before the first command that solves the model.';
  throw first.statement.error(describeRefusal('this change to the estimation', cure));
}

/** A fault in what the file says about its estimation is kept for those who ask for that estimation. */
export function readEstimation(
  all: readonly Block[],
  reading: Reading,
): Omit<DeclaredEstimation, 'notes'> | undefined {
  const { file, outline, workspace, notes } = reading;
  const blocks = all.filter(({ keyword }) => keyword.startsWith('estimated_params'));
  const { estimation: command } = outline;
  const place = (command ?? blocks.at(0)?.opening)?.placeAt();
  if (!place) return undefined;
  let parameters: Estimated[] = [];
  try {
    parameters = adopt(
      withStarts(readEstimatedParams(blocks, workspace), blocks, reading).map(asDynareShifts),
      reading,
    );
    refuseUnheeded(outline, parameters);
    remarkOnShiftedPriors(parameters, notes);
    const lists = blocks.filter(({ keyword }) => keyword === 'estimated_params');
    if (lists.length > 1 && !lists.at(-1)!.options.includes('overwrite'))
      notes.remark(
        'the estimated_params blocks add up here. Dynare 5.3 estimates only what the last one lists.',
      );
    const computedOnce = computedParameters(workspace);
    if (!command) return { place, parameters, computedOnce, data: {} };
    const needsLogs = commandOptions(command).has('loglinear') && !isLoglinear(outline);
    const logVariables = needsLogs ? workspace.symbols.names('variable') : undefined;
    return { place, parameters, computedOnce, logVariables, ...readEstimationCommand(command, file, notes) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (parameters.length === 0 && blocks.length > 0)
      notes.remark(`estimated_params is not used, as at line ${error.place?.line} ${error.reason}`);
    return { place, parameters, data: {}, fault: { reason: error.reason, place: error.place } };
  }
}

export function isLoglinear({ solving }: Outline): boolean {
  return solving !== undefined && commandOptions(solving.statement).has('loglinear');
}

/** Each slope of observation_trends becomes a parameter, so that it follows those that it is computed from. */
export function readTrends(blocks: readonly Block[], workspace: Workspace): ModFile['trends'] {
  const observables = [...workspace.symbols.observables].map(({ name }) => name);
  const trends = new Map<string, string>();
  for (const statement of blocks.flatMap(({ keyword, body }) =>
    keyword === 'observation_trends' ? body : [],
  )) {
    const { target, value } = statement.parse('Trend');
    if (!observables.includes(target.name))
      throw statement.error(unknownName('observable', target.name, observables));
    trends.set(target.name, `trend of ${target.name}`);
    workspace.define(trends.get(target.name)!, workspace.lowerFinal(value, statement), statement.placeAt());
    workspace.define(TREND_START, ONE, statement.placeAt());
  }
  return trends;
}

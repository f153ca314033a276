import { quickMoments } from '../../analysis/decompositions/quick-moments.js';
import { solveHeld } from '../../analysis/feedback.js';
import { generalisedResponses, switchesHaveNoEffect } from '../../analysis/impulse-responses/generalised.js';
import { impulseResponses } from '../../analysis/impulse-responses/impulse-responses.js';
import type { Model } from '../../models/model.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import {
  impulseResponsesCsv,
  solutionDocument,
  solutionRecord,
} from '../../reports/builders/solution-report.js';
import { loadRegressors, note, openModel, openModelOutput, type ModelArguments } from '../model-file.js';
import { warn } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

export interface SolveArguments extends ModelArguments {
  readonly json?: boolean;
  readonly impulseResponses?: string;
  readonly generalised?: boolean;
  readonly moments?: boolean;
  readonly horizon?: number;
  readonly regressors?: string;
}

async function firstRegressors(
  model: Model,
  path: string | undefined,
  terminal: Terminal,
): Promise<Vector | undefined> {
  if (path === undefined) {
    if (model.regressors.length > 0 && !model.dependence.matrices) {
      note(
        terminal,
        'the regressors are taken as 0. With --regressors FILE, they take the values of its first row.',
      );
    }
    return undefined;
  }
  const withoutLags = { ...model, lags: [] };
  const table = await loadRegressors(withoutLags, path, terminal);
  if (model.dependence.matrices)
    note(terminal, 'the matrices vary with the regressors, which are held at their first row.');
  const { readInputs } = await import('../../analysis/simulation.js');
  return readInputs(withoutLags, table, 1).rows![0];
}

export async function handleSolve(options: SolveArguments, terminal: Terminal): Promise<void> {
  const model = openModel(options, terminal);
  const write = openModelOutput(options.impulseResponses, model, options.regressors);
  const regressors = await firstRegressors(model, options.regressors, terminal);
  const solution = solveHeld(model, regressors);
  for (const warning of solution.warnings) warn(terminal, warning);

  if (write) {
    const respond = options.generalised ? generalisedResponses : impulseResponses;
    const responses = respond(solution.system, options, solution.levelScales);
    await write(impulseResponsesCsv(model, responses));
    if (switchesHaveNoEffect(responses)) {
      note(
        terminal,
        'every response to a switch is 0: at first order, a switch between regimes that share a steady state has no expected effect.',
      );
    }
    terminal.stderr.write(`Wrote ${options.impulseResponses}.\n`);
  }
  const found = quickMoments(solution.system, model.states.length, options.moments);
  if (options.json) terminal.stdout.write(`${JSON.stringify(solutionRecord(solution, found))}\n`);
  else printDocument(solutionDocument(model, solution, found), terminal);
}

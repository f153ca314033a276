import { join } from 'node:path';
import { areQuickOverDraws, quickMoments } from '../../analysis/decompositions/quick-moments.js';
import { solveHeld } from '../../analysis/feedback.js';
import { generalisedResponses, switchesHaveNoEffect } from '../../analysis/impulse-responses/generalised.js';
import { impulseResponses } from '../../analysis/impulse-responses/impulse-responses.js';
import type { ModelDraws } from '../../estimation/bands/draws.js';
import type { MomentBands } from '../../estimation/bands/moments.js';
import type { ResponseBands } from '../../estimation/bands/responses.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { forOneSeries } from '../../kernels/selection/choose.js';
import type { Model } from '../../models/model.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { momentBandsCsv, momentBandsTable } from '../../reports/builders/bands/moments.js';
import { responseFigureIds, responseFigures } from '../../reports/builders/response-figures.js';
import {
  impulseResponsesCsv,
  solutionDocument,
  solutionRecord,
} from '../../reports/builders/solution-report.js';
import type { Document } from '../../reports/document/document.js';
import { InputError } from '../../runtime/errors.js';
import { removeOutputs, writeOutputs } from '../../runtime/files/outputs.js';
import { checkOutputs, reportFiles } from '../../runtime/files/ownership.js';
import {
  loadRegressors,
  note,
  openCommandDraws,
  type DrawArguments,
  openModel,
  openModelOutput,
  type ModelArguments,
} from '../model-file.js';
import { warn, withEngine, withProgress } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

const RESPONSES_FILE = 'impulse-responses.csv';
const MOMENT_BANDS_FILE = 'moment-bands.csv';

export interface SolveArguments extends ModelArguments, DrawArguments, Pick<EngineOptions, 'engine'> {
  readonly out?: string;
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

interface SolutionBands {
  readonly responses?: ResponseBands;
  readonly moments?: MomentBands;
}

/** The moments of many draws are slow, so beside the responses they are found only if they are quick or asked for. */
async function findBands(
  drawn: ModelDraws,
  options: SolveArguments & { readonly wantsResponses: boolean; readonly wantsMoments: boolean },
  regressors: Vector | undefined,
  terminal: Terminal,
): Promise<SolutionBands> {
  const { responsesOverDraws } = await import('../../estimation/bands/responses.js');
  const { momentsOverDraws } = await import('../../estimation/bands/moments.js');
  const responses = options.wantsResponses
    ? await withEngine(forOneSeries(options), terminal, (engine) =>
        withProgress(terminal, (monitoring) =>
          responsesOverDraws(drawn, engine, { ...options, regressors, ...monitoring }),
        ),
      )
    : undefined;
  const moments = options.wantsMoments
    ? await withProgress(terminal, (monitoring) => momentsOverDraws(drawn, { regressors, ...monitoring }))
    : undefined;
  return { responses, moments };
}

async function writeReport(
  out: string,
  files: ReadonlyMap<string, string>,
  document: Document,
  terminal: Terminal,
): Promise<void> {
  const { writeDocument } = await import('../../reports/write.js');
  await writeOutputs(out, files);
  // Bands that are left from an earlier run would pass for this one's.
  if (!files.has(MOMENT_BANDS_FILE)) await removeOutputs(out, [MOMENT_BANDS_FILE]);
  await writeDocument(document, out);
  terminal.stderr.write(`Wrote ${join(out, 'report.html')}, with the responses as CSV beside it.\n`);
}

export async function handleSolve(options: SolveArguments, terminal: Terminal): Promise<void> {
  const { out, impulseResponses: file } = options;
  const wantsResponses = out !== undefined || file !== undefined;
  const idle = (['horizon', 'generalised'] as const).find((name) => options[name] !== undefined);
  if (idle && !wantsResponses) throw new InputError(`--${idle} needs --impulse-responses or --out.`);
  const model = openModel(options, terminal);
  const write = openModelOutput(file, model, options.regressors);
  const regressors = await firstRegressors(model, options.regressors, terminal);
  const solution = solveHeld(model, regressors);
  for (const warning of solution.warnings) warn(terminal, warning);

  const respond = options.generalised ? generalisedResponses : impulseResponses;
  const responses = wantsResponses ? respond(solution.system, options, solution.levelScales) : [];
  if (switchesHaveNoEffect(responses)) {
    note(
      terminal,
      'every response to a switch is 0: at first order, a switch between regimes that share a steady state has no expected effect.',
    );
  }
  if (out !== undefined) {
    checkOutputs(out, {
      names: [...reportFiles(responseFigureIds(responses)), RESPONSES_FILE, MOMENT_BANDS_FILE],
      inputs: [options.regressors, ...model.recipe.files.map(({ path }) => path)],
    });
  }
  const found = quickMoments(solution.system, model.states.length, options.moments);
  const drawn = await openCommandDraws(model, options, terminal, out);
  let bands: SolutionBands = {};
  if (drawn) {
    const isCheap = found.moments !== null && areQuickOverDraws(solution.system, drawn.values.length);
    const wantsMoments = options.moments === true || !wantsResponses || isCheap;
    if (!wantsMoments && found.moments)
      note(terminal, 'the variance decomposition has bands only with --moments.');
    bands = await findBands(drawn, { ...options, wantsResponses, wantsMoments }, regressors, terminal);
  }

  const csv = impulseResponsesCsv(model, responses, bands.responses);
  if (write) {
    await write(csv);
    terminal.stderr.write(`Wrote ${file}.\n`);
  }
  const overDraws = bands.moments ? [momentBandsTable(bands.moments)] : [];
  if (options.json)
    terminal.stdout.write(
      `${JSON.stringify({ ...solutionRecord(solution, found), momentBands: bands.moments })}\n`,
    );
  else printDocument(solutionDocument(model, solution, found, { overDraws }), terminal);

  if (out === undefined) return;
  const files = new Map([[RESPONSES_FILE, csv]]);
  if (bands.moments) files.set(MOMENT_BANDS_FILE, momentBandsCsv(bands.moments));
  const figures = responseFigures(model, responses, bands.responses);
  await writeReport(out, files, solutionDocument(model, solution, found, { figures, overDraws }), terminal);
}

import { unlessRefused } from '../../../../runtime/errors.js';
import { expandMacros } from '../macros/expand.js';
import type { Block } from '../syntax/items.js';
import * as keywords from '../syntax/keywords.js';
import { reachesEstimation } from '../syntax/matlab.js';
import { MatlabFiles } from '../syntax/matlab-files.js';
import { commandOptions } from '../syntax/options.js';
import { type ReadFile, Source, withoutQuoted } from '../syntax/source.js';
import { Scanner, type Statement } from '../syntax/statements.js';

/** What no plain file can hold, even with Dynare's help. */
const BEYOND_IMPORT =
  /^(?:occbin_|markov_switching|svar$|ms_|heteroskedastic_|filter_initial_state|deterministic_trends|discretionary_|ramsey_constraints)/;
const BLOCKS = new Set([
  ...keywords.READ_BLOCKS,
  ...keywords.ESTIMATION_BLOCKS,
  ...keywords.SKIPPED_BLOCKS,
  'homotopy_setup',
]);

export interface Command {
  readonly keyword: string;
  readonly statement: Statement;
}

/** A file's statements, sorted but not checked: Dynare is to judge them. */
export interface Survey {
  /** The file's text, with its macros expanded. */
  readonly text: string;
  readonly blocks: Block[];
  readonly predetermined: Statement[];
  /** The commands that solve the model. */
  readonly commands: Command[];
  /** The assignments to parameters and the lines of MATLAB that stand before the first of those commands. */
  readonly assignments: { readonly name: string; readonly statement: Statement }[];
  readonly matlab: Statement[];
  /** The first `estimation`, unless it sees other values or options than those that are frozen. */
  estimation?: Statement;
}

/** Dynare's first-order solution passes over a constraint, so a plain file would lose it. */
function refuseConstraint(equation: Statement): void {
  const tags = /^\[([^\]]*)\]/.exec(withoutQuoted(equation.text))?.[1] ?? '';
  const tag = /(?:^|,)\s*(mcp|bind|relax)\s*=/i.exec(tags)?.[1];
  const what = tag ? `the tag ${tag}` : /⟂|_\|_/.test(equation.text) && 'a complementarity condition';
  if (what) throw equation.error(keywords.describeRefusal(what, keywords.REFUSED.get('occbin_constraints')!));
}

export function surveyFile(path: string, readFile: ReadFile): Survey {
  const lines = expandMacros(path, readFile);
  const text = lines.map((line) => `${line.text}\n`).join('');
  const survey: Survey = { text, blocks: [], predetermined: [], commands: [], assignments: [], matlab: [] };
  const scanner = new Scanner(new Source(lines));
  const parameters = new Set<string>();
  const files = new MatlabFiles(path, readFile);
  const laterMatlab: Statement[] = [];
  let keepsEstimation = true;

  for (let word = scanner.nextWord(); word !== undefined; word = scanner.nextWord()) {
    const keyword = scanner.match(/[\p{L}\p{N}_]+\s*=/uy) === '' ? word.toLowerCase() : '';
    const isSolved = survey.commands.length > 0;
    if (parameters.has(word)) {
      const statement = scanner.takeStatement();
      if (isSolved || statement.text[word.length] === '.') keepsEstimation = false;
      else survey.assignments.push({ name: word, statement });
    } else if (BEYOND_IMPORT.test(keyword) && keywords.REFUSED.has(keyword)) {
      throw scanner.take(0).error(keywords.describeRefusal(word, keywords.REFUSED.get(keyword)!));
    } else if (BLOCKS.has(keyword)) {
      const opening = scanner.takeStatement();
      const body = scanner.takeBlock(opening, keyword);
      if (keyword === 'model') body.forEach(refuseConstraint);
      if (isSolved && keyword === 'shocks') keepsEstimation = false;
      const counts = keywords.ESTIMATION_BLOCKS.has(keyword)
        ? !survey.estimation
        : !(isSolved && keyword === 'shocks');
      if (counts) survey.blocks.push({ kind: 'block', keyword, options: [], opening, body });
    } else if (keywords.SOLVING_COMMANDS.has(keyword) || keyword === 'ramsey_policy') {
      const statement = scanner.takeStatement();
      if (commandOptions(statement).has('partial_information'))
        throw statement.error(
          keywords.describeRefusal('partial_information', 'Here agents see every variable.'),
        );
      survey.commands.push({ keyword, statement });
      if (keyword === 'estimation' && keepsEstimation && !survey.estimation) {
        keepsEstimation = !files.findCallThatReachesEstimation(survey.matlab, laterMatlab);
        if (keepsEstimation) survey.estimation = statement;
      }
    } else if (
      [keywords.DECLARATIONS, keywords.SKIPPED_COMMANDS, keywords.REFUSED].some((set) => set.has(keyword))
    ) {
      const statement = scanner.takeStatement();
      if (keyword === 'predetermined_variables') survey.predetermined.push(statement);
      if (keyword === 'parameters')
        for (const { name } of unlessRefused(() => statement.from(word.length).parse('Declarations')) ?? [])
          parameters.add(name);
    } else {
      const line = scanner.takeLine();
      if (reachesEstimation(line, isSolved)) keepsEstimation = false;
      (isSolved ? laterMatlab : survey.matlab).push(line);
    }
  }
  return survey;
}

export const blocksOf = ({ blocks }: Survey, keyword: string): Block[] =>
  blocks.filter((block) => block.keyword === keyword);

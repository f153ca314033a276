// A RISE file as its blocks, each running from one keyword to the next. The older syntax has no @ before them.
import { InputError } from '../../../runtime/errors.js';
import { unknownName } from '../../../runtime/names.js';
import type { Expression } from '../../expressions/expression.js';
import { FREE_NAMES, FUNCTIONS } from '../../expressions/functions.js';
import { describeRefusal } from '../dynare/syntax/keywords.js';
import { Source, type SourceLine } from '../dynare/syntax/source.js';
import { type Rules, Statement, type Word } from '../dynare/syntax/statements.js';
import { parse } from './grammar.generated.js';
import { blanked } from './macros.js';

const KEYWORDS = [
  'endogenous',
  'exogenous',
  'observables',
  'parameters',
  'log_variables',
  'level_variables',
  'all_but',
  'model',
  'steady_state_model',
  'parameterization',
  'parameter_restrictions',
] as const;
export type Keyword = (typeof KEYWORDS)[number];

const SYNONYMS = new Map<string, Keyword>([
  ['var', 'endogenous'],
  ['varexo', 'exogenous'],
  ['varobs', 'observables'],
  ['log_vars', 'log_variables'],
]);

const OPTIONS: Partial<Record<Keyword, readonly string[]>> = {
  endogenous: ['log'],
  model: ['linear'],
  steady_state_model: ['imposed', 'unique', 'initial_guess', 'loop'],
};

const OPTIMAL_POLICY = describeRefusal(
  'optimal policy',
  'Write the first-order conditions out as equations.',
);
const REFUSED_BLOCKS = new Map([
  ['planner_objective', OPTIMAL_POLICY],
  ['optimization_problem', OPTIMAL_POLICY],
  [
    'transition_functions',
    describeRefusal(
      '@transition_functions',
      'Write each probability in @model, as in "! policy_tp_1_2 = …;".',
    ),
  ],
  [
    'exogenous_definition',
    describeRefusal('exogenous_definition', 'Give such a series as a column of the data.'),
  ],
]);
const MARKED_KEYWORD = /@([\p{L}\p{N}_]*)/gu;
/** In the older syntax a keyword is a reserved word. Dynare's short ones count only at the start of a line. */
const ANY_KEYWORD = new RegExp(
  String.raw`(?:@|(?<![\p{L}\p{N}_])(?=(?:${[...KEYWORDS, 'log_vars', ...REFUSED_BLOCKS.keys()].join('|')})(?![\p{L}\p{N}_]))|(?=var(?:exo|obs)?\s+[\p{L}_])(?<=^[ \t]*))([\p{L}\p{N}_]*)`,
  'gmu',
);
const CONSTRAINT = describeRefusal(
  'an occasionally binding constraint',
  'Give the bound a regime of its own, whose chance depends on the variables, as the model examples/zero-bound does.',
);

export interface Parameterization {
  readonly target: Word;
  readonly state: readonly [chain: string, state: number] | null;
  readonly fields: readonly Expression[];
}

interface RiseRules extends Rules {
  Parameterization: Parameterization;
  Restriction: Expression;
}

const isFunction = (name: string): boolean =>
  (FUNCTIONS.has(name) && !FREE_NAMES.has(name)) || name === 'steady_state';

export class RiseStatement extends Statement {
  override readonly isImportable = false;

  override parse<Rule extends keyof RiseRules>(startRule: Rule): RiseRules[Rule] {
    return this.parseWith((text) => parse(text, { startRule, isFunction }));
  }
}

export class Block {
  constructor(
    private readonly source: Source,
    readonly keyword: Keyword,
    readonly options: readonly string[],
    readonly opening: RiseStatement,
    readonly body: RiseStatement,
    /** The body's text, with its descriptions left in. */
    readonly described: string,
  ) {}

  /** Gives the ordinary statements, or else those that follow a `!` in the model. */
  statements(ofProbabilities: boolean = false): RiseStatement[] {
    const { start, text } = this.body;
    return [...text.matchAll(/[^;\s][^;]*(;?)/g)].flatMap(({ 0: whole, 1: semicolon, index }) => {
      const isProbability = this.keyword === 'model' && whole.startsWith('!');
      const from = start + index;
      const statement = new RiseStatement(
        this.source,
        from + Number(isProbability),
        from + whole.length - semicolon.length,
      );
      if (whole.startsWith('?')) throw statement.error(CONSTRAINT);
      if (statement.text.trimEnd() === 'end') return [];
      if (!semicolon && this.keyword !== 'parameter_restrictions')
        throw statement.error('this statement does not end with a semicolon.');
      return isProbability === ofProbabilities ? [statement] : [];
    });
  }
}

function keywordOf(word: string, opening: Statement): Keyword {
  const keyword = SYNONYMS.get(word) ?? KEYWORDS.find((known) => known === word);
  if (keyword) return keyword;
  throw opening.error(REFUSED_BLOCKS.get(word) ?? unknownName('block', word, KEYWORDS));
}

function readOptions(keyword: Keyword, following: string, opening: Statement): [string[], length: number] {
  // An equation may open with a bracket.
  const pattern = keyword === 'model' ? /^[ \t]*\(\s*(linear)\s*\)/ : /^[ \t]*\(([^()]*)\)/;
  const [written = '', list] = pattern.exec(following) ?? [];
  const options = list?.split(',').map((option) => option.trim()) ?? [];
  const known = OPTIONS[keyword] ?? [];
  const unknown = keyword === 'parameters' ? undefined : options.find((option) => !known.includes(option));
  if (unknown !== undefined) throw opening.error(unknownName(`option of @${keyword}`, unknown, known));
  return [options, written.length];
}

export function readBlocks(lines: readonly SourceLine[], file: string): Block[] {
  // Descriptions stand in double quotes, and are no part of any statement.
  const source = new Source(lines.map((line) => ({ ...line, text: line.text.replace(/"[^"]*"/g, blanked) })));
  const [{ text }, whole] = [source, new Source(lines).text];
  const openings = [...text.matchAll(text.trimStart().startsWith('@') ? MARKED_KEYWORD : ANY_KEYWORD)];
  const stray = text.slice(0, openings.at(0)?.index).search(/\S/);
  if (stray >= 0 || openings.length === 0) {
    const reason = 'expected a block, which opens with a keyword such as @endogenous or endogenous.';
    throw new InputError(reason, stray >= 0 ? source.placeAt(stray) : { file });
  }
  return openings.map(({ 0: written, 1: word, index }, at) => {
    const [start, end] = [index + written.length, openings.at(at + 1)?.index ?? text.length];
    const opening = new RiseStatement(source, index, start);
    const keyword = keywordOf(word, opening);
    const [options, length] = readOptions(keyword, text.slice(start, end), opening);
    return new Block(
      source,
      keyword,
      options,
      opening,
      new RiseStatement(source, start + length, end),
      whole.slice(start + length, end),
    );
  });
}

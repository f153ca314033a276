import { InputError } from '../../../../runtime/errors.js';
import { quote } from '../../../../runtime/names.js';
import {
  DECLARATIONS,
  describeRefusal,
  READ_BLOCKS,
  REFUSED,
  SKIPPED_BLOCKS,
  SKIPPED_COMMANDS,
  SOLVING_COMMANDS,
  STOCHASTIC_COMMANDS,
} from './keywords.js';
import { mayAssignAnyName, namesAssigned, nestingChange, refuseChangesToModel } from './matlab.js';
import type { Notes } from './notes.js';
import type { Source } from './source.js';
import { type Assignment, Scanner, type Statement } from './statements.js';
import type { Symbols } from './symbols.js';

export interface Block {
  readonly kind: 'block';
  readonly keyword: string;
  readonly options: readonly string[];
  readonly opening: Statement;
  readonly body: readonly Statement[];
}

/** A statement that bears on the model. */
export type Item =
  | Block
  | ({ readonly kind: 'assignment'; readonly statement: Statement } & Assignment)
  /** The `steady` command. */
  | { readonly kind: 'steady' }
  /** MATLAB code has given these names values that cannot be known. */
  | { readonly kind: 'unknown'; readonly statement: Statement; readonly names: readonly string[] }
  /** MATLAB code may have changed any of its variables. */
  | { readonly kind: 'all-unknown'; readonly statement: Statement };

const SIMPLE_ASSIGNMENT = /\w+[ \t]*=[^=;\n][^;\n]{0,2000}(?=[;\n])/y;

/**
 * Sorts a file's statements as Dynare does: one that starts with a keyword or a declared name is Dynare's, and any
 * other is MATLAB's. Declarations go to `symbols`, and what is skipped to `notes`.
 */
export function outline(source: Source, symbols: Symbols, notes: Notes): Item[] {
  return new Outliner(new Scanner(source), symbols, notes).read();
}

class Outliner {
  private readonly items: Item[] = [];
  /** The number of open MATLAB conditions and loops. */
  private nesting = 0;
  private solvingCommand?: string;
  private endval?: Statement;
  /** Whether a MATLAB assignment stands earlier on the line. */
  private followsMatlab = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly symbols: Symbols,
    private readonly notes: Notes,
  ) {}

  read(): Item[] {
    const { scanner, symbols } = this;
    for (let word = scanner.nextWord(); word !== undefined; word = scanner.nextWord()) {
      if (scanner.startsLine) this.followsMatlab = false;
      const keyword = word.toLowerCase();
      const isAssigned = scanner.match(/[\p{L}\p{N}_]+\s*=/uy) !== '';
      if (symbols.has(word)) this.readAssignment(word);
      else if (isAssigned && word !== 'Sigma_e') this.readMatlab();
      else if (REFUSED.has(keyword))
        throw scanner.take(0).error(describeRefusal(word, REFUSED.get(keyword)!));
      else if (DECLARATIONS.has(keyword)) symbols.declare(keyword, scanner.takeStatement().from(word.length));
      else if (READ_BLOCKS.has(keyword) || SKIPPED_BLOCKS.has(keyword)) this.readBlock(keyword);
      else if (SKIPPED_COMMANDS.has(keyword)) this.skipCommand(keyword);
      else if (keyword === 'verbatim') this.skipVerbatim();
      else this.readMatlab();
    }
    return this.items;
  }

  private readAssignment(name: string): void {
    const statement = this.scanner.takeStatement();
    // Priors and options in the form beta.prior(…) belong to estimation.
    if (statement.text[name.length] === '.') return this.notes.skipCommand('prior');
    if (this.solvingCommand) return this.notes.skipChange(name, this.solvingCommand);
    this.refuseUnderMatlabControl(statement, `assigning ${quote(name)}`);
    if (this.followsMatlab) this.notes.takeFromMatlab(name);
    this.items.push({ kind: 'assignment', statement, ...statement.parse('Assignment') });
  }

  private readBlock(keyword: string): void {
    const opening = this.scanner.takeStatement();
    const heading = /^\s*(?:\(([^]*)\))?$/.exec(opening.text.slice(keyword.length).trimEnd());
    if (!heading) throw opening.error(`"${keyword}" needs a semicolon after it.`);
    const body = this.scanner.takeBlock(opening, keyword);
    if (keyword === 'endval') this.endval ??= opening;
    // Though skipped, it is searched for measurement errors.
    if (keyword === 'estimated_params')
      this.items.push({ kind: 'block', keyword, options: [], opening, body });
    if (SKIPPED_BLOCKS.has(keyword)) return this.notes.skipCommand(keyword);
    const isChange = keyword === 'shocks' || keyword === 'initval';
    if (isChange && this.solvingCommand) return this.notes.skipChange(keyword, this.solvingCommand);
    this.refuseUnderMatlabControl(opening, `a ${keyword} block`);
    const options = (heading[1] ?? '').split(',').map((option) => option.trim().toLowerCase());
    this.items.push({ kind: 'block', keyword, options, opening, body });
  }

  private skipCommand(keyword: string): void {
    const statement = this.scanner.takeStatement();
    // Without its semicolon a command would swallow the statement that follows.
    const swallowed = /\n[ \t]*(\w+)[ \t]*$|\n[ \t]*(varobs|var|varexo|parameters)\s/.exec(statement.text);
    const outsideOptions = statement.text.slice(statement.text.lastIndexOf(')') + 1);
    if (READ_BLOCKS.has(swallowed?.[1] ?? '') || swallowed?.[2] || outsideOptions.includes('=')) {
      throw statement.error(`"${keyword}" needs a semicolon after it.`);
    }
    this.notes.skipCommand(keyword, statement.text);
    if (this.solvingCommand) return;
    if (keyword === 'steady') this.items.push({ kind: 'steady' });
    if (this.endval && STOCHASTIC_COMMANDS.has(keyword)) {
      const cure = 'Dynare would solve around its values: give them in initval.';
      throw this.endval.error(describeRefusal(`endval before ${keyword}`, cure));
    }
    if (SOLVING_COMMANDS.has(keyword)) this.solvingCommand = keyword;
  }

  private skipVerbatim(): void {
    const opening = this.scanner.takeStatement();
    while (this.scanner.nextWord() !== undefined) {
      if (this.scanner.match(/end\s*;/iy)) return void this.scanner.takeStatement();
      this.skipMatlab(this.scanner.takeLine());
    }
    throw opening.error('this verbatim block is never closed by "end;".');
  }

  /** Plain arithmetic such as `phi = 0.1;` is kept, since parameters and shocks may be defined by it. */
  private readMatlab(): void {
    const simple = this.scanner.match(SIMPLE_ASSIGNMENT);
    if (!simple || simple.includes('...') || this.nesting > 0 || this.solvingCommand) {
      const line = this.scanner.takeLine();
      this.nesting = Math.max(0, this.nesting + nestingChange(line));
      return this.skipMatlab(line);
    }
    const statement = this.scanner.take(simple.length);
    this.followsMatlab = true;
    try {
      this.items.push({ kind: 'assignment', statement, ...statement.parse('Assignment') });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.skipMatlab(statement);
    }
  }

  private skipMatlab(statement: Statement): void {
    this.notes.skipMatlab(statement.placeAt());
    if (this.solvingCommand) return;
    refuseChangesToModel(statement);
    this.items.push({ kind: 'unknown', statement, names: namesAssigned(statement) });
    if (mayAssignAnyName(statement)) this.items.push({ kind: 'all-unknown', statement });
  }

  private refuseUnderMatlabControl(statement: Statement, what: string): void {
    if (this.nesting === 0) return;
    throw statement.error(describeRefusal(`${what} inside a MATLAB condition or loop`, 'Use @#if or @#for.'));
  }
}

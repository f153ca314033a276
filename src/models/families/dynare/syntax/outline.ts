import { quote } from '../../../../runtime/names.js';
import {
  DECLARATIONS,
  describeRefusal,
  ESTIMATION_BLOCKS,
  IMPORT_CURE,
  READ_BLOCKS,
  REFUSED,
  SKIPPED_BLOCKS,
  SKIPPED_COMMANDS,
  SOLVING_COMMANDS,
  STOCHASTIC_COMMANDS,
} from './keywords.js';
import type { Outline } from './items.js';
import { endsInBracketsOrQuotes, reachesEstimation } from './matlab.js';
import type { MatlabFiles } from './matlab-files.js';
import { MatlabReader } from './matlab-reader.js';
import { commandOptions } from './options.js';
import type { Notes } from './notes.js';
import type { Source } from './source.js';
import { Scanner, type Statement } from './statements.js';
import type { Symbols } from './symbols.js';

const SIMPLE_ASSIGNMENT = /\w+[ \t]*=[^=;\n][^;\n]{0,2000}(?=[;\n])/y;

/**
 * Sorts a file's statements as Dynare does: one that starts with a keyword or a declared name is Dynare's, and any
 * other is MATLAB's. Declarations go to `symbols`, and what is skipped to `notes`.
 */
export function outline(source: Source, files: MatlabFiles, symbols: Symbols, notes: Notes): Outline {
  return new Outliner(new Scanner(source), files, symbols, notes).read();
}

/** Other frequencies than years, quarters and months are skipped. */
const SET_TIME = /^set_time\s*\(\s*(\d{4}(?:[ya]|q[1-4]|m(?:1[0-2]|[1-9])))\s*\)\s*$/i;

class Outliner {
  private readonly outline: Outline = { items: [], unheeded: [] };
  private readonly items = this.outline.items;
  private readonly matlab: MatlabReader;
  /** The lines of MATLAB up to the first solving command, and after it. */
  private readonly matlabLines = { before: new Array<Statement>(), after: new Array<Statement>() };
  private endval?: Statement;
  /** Whether a MATLAB assignment stands earlier on the line. */
  private followsMatlab = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly files: MatlabFiles,
    private readonly symbols: Symbols,
    private readonly notes: Notes,
  ) {
    this.matlab = new MatlabReader(this.items, files, symbols, notes);
  }

  private get solvingCommand(): string | undefined {
    return this.outline.solving?.keyword;
  }

  read(): Outline {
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
      else if ([READ_BLOCKS, ESTIMATION_BLOCKS, SKIPPED_BLOCKS].some((set) => set.has(keyword)))
        this.readBlock(keyword);
      else if (SKIPPED_COMMANDS.has(keyword)) this.skipCommand(keyword);
      else if (keyword === 'verbatim') this.readVerbatim();
      else this.readMatlab();
    }
    return this.outline;
  }

  private readAssignment(name: string): void {
    const statement = this.scanner.takeStatement();
    // Priors and options in the form beta.prior(…) belong to estimation.
    const isPrior = statement.text[name.length] === '.';
    if (isPrior || this.solvingCommand) this.passOver(statement, isPrior ? undefined : name);
    if (isPrior) return this.notes.skipCommand('prior');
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
    if (!READ_BLOCKS.has(keyword)) this.notes.skipCommand(keyword);
    if (SKIPPED_BLOCKS.has(keyword) || (ESTIMATION_BLOCKS.has(keyword) && this.outline.estimation)) return;
    const isChange = keyword === 'shocks' || keyword === 'initval';
    if (isChange && this.solvingCommand) {
      if (keyword === 'shocks') this.passOver(opening);
      return this.notes.skipChange(keyword, this.solvingCommand);
    }
    if (READ_BLOCKS.has(keyword)) this.refuseUnderMatlabControl(opening, `a ${keyword} block`);
    else if (this.matlab.nesting > 0) this.passOver(opening);
    const options = (heading[1] ?? '').split(',').map((option) => option.trim().toLowerCase());
    this.items.push({ kind: 'block', keyword, options, opening, body });
  }

  /** The model does without this statement, but an estimation that is yet to come would not. */
  private passOver(statement: Statement, name?: string): void {
    if (!this.outline.estimation) this.outline.unheeded.push({ statement, name });
  }

  private skipCommand(keyword: string): void {
    const statement = this.scanner.takeStatement();
    // Without its semicolon a command would swallow the statement that follows.
    const swallowed = /\n[ \t]*(\w+)[ \t]*$|\n[ \t]*(varobs|var|varexo|parameters)\s/.exec(statement.text);
    const outsideOptions = statement.text.slice(statement.text.lastIndexOf(')') + 1);
    if (READ_BLOCKS.has(swallowed?.[1] ?? '') || swallowed?.[2] || outsideOptions.includes('=')) {
      throw statement.error(`"${keyword}" needs a semicolon after it.`);
    }
    const [, firstPeriod] = SET_TIME.exec(statement.text) ?? [];
    if (firstPeriod) return void (this.outline.firstPeriod = firstPeriod);
    this.notes.skipCommand(keyword, statement.text);
    if (keyword === 'estimation' && !this.outline.estimation) {
      const call = this.files.findCallThatReachesEstimation(this.matlabLines.before, this.matlabLines.after);
      if (call) this.passOver(call);
      this.outline.estimation = statement;
    }
    if (this.solvingCommand) return;
    if (keyword === 'steady') this.items.push({ kind: 'steady' });
    if (this.endval && STOCHASTIC_COMMANDS.has(keyword)) {
      const cure = `Dynare would solve around its values: give them in initval. ${IMPORT_CURE}`;
      throw this.endval.error(describeRefusal(`endval before ${keyword}`, cure));
    }
    const partial = commandOptions(statement).get('partial_information');
    if (partial) {
      const reason = describeRefusal('partial_information', 'Here agents see every variable.');
      throw statement.error(reason, partial.offset);
    }
    if (SOLVING_COMMANDS.has(keyword)) this.outline.solving = { keyword, statement };
  }

  private readVerbatim(): void {
    const opening = this.scanner.takeStatement();
    while (this.scanner.nextWord() !== undefined) {
      if (this.scanner.match(/end\s*;/iy)) return void this.scanner.takeStatement();
      this.readMatlabLine(this.scanner.takeLine());
    }
    throw opening.error('this verbatim block is never closed by "end;".');
  }

  /** After plain arithmetic such as `phi = 0.1;`, the line may go on in Dynare's language. */
  private readMatlab(): void {
    const simple = this.scanner.match(SIMPLE_ASSIGNMENT);
    const isWhole = simple !== '' && !simple.includes('...') && !endsInBracketsOrQuotes(simple);
    if (!isWhole || this.matlab.nesting > 0 || this.solvingCommand)
      return this.readMatlabLine(this.scanner.takeLine());
    this.followsMatlab = true;
    this.readMatlabLine(this.scanner.take(simple.length));
  }

  private readMatlabLine(line: Statement): void {
    if (reachesEstimation(line, this.solvingCommand !== undefined)) this.passOver(line);
    this.matlabLines[this.solvingCommand ? 'after' : 'before'].push(line);
    if (!this.solvingCommand) return this.matlab.readLine(line);
    this.notes.skipMatlab(line.placeAt());
  }

  private refuseUnderMatlabControl(statement: Statement, what: string): void {
    if (this.matlab.nesting === 0 || this.solvingCommand) return;
    const cure = `Use @#if or @#for. ${IMPORT_CURE}`;
    throw statement.error(describeRefusal(`${what} inside a MATLAB condition or loop`, cure));
  }
}

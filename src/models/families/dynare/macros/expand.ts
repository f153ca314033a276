// Dynare's macros are expanded before anything else is read. Each line of the result keeps its place in the user's
// files, for messages.
import { dirname } from 'node:path';
import type { InputError } from '../../../../runtime/errors.js';
import { pathFrom } from '../../../../runtime/files/files.js';
import { runParser } from '../../../expressions/syntax.js';
import type { Flags } from '../../../file/schema.js';
import { describeLimit, LIMITS } from '../../dsge/limits.js';
import { type ReadFile, type SourceLine, tryToRead } from '../syntax/source.js';
import {
  type Branch,
  type Directive,
  type Part,
  parseDirectives,
  readLines,
  readOptionsLine,
  type Spelling,
  type Text,
} from './directives.js';
import { Environment } from './environment.js';
import type { Formula, Loop, MacroDefinition } from './formula.js';
import { parse } from './grammar.generated.js';
import { arrayOf, Guard, show, type Value } from './values.js';

interface Rules {
  Formula: Formula;
  Definition: MacroDefinition;
  LoopHeading: Loop;
}

/** What sets one language's macros apart from another's. */
export interface MacroDialect extends Spelling {
  /** What may be added to the name of an included file. */
  readonly includeEndings: readonly string[];
  /** Whether @{…} counts within a directive too. */
  readonly substitutesInDirectives: boolean;
  /** What the main file asks for before its first line is expanded. */
  readOptions?(text: string, file: string): Directive[];
  parse(text: string, options: { startRule: keyof Rules }): unknown;
}

const DYNARE_MACROS: MacroDialect = {
  mark: '@#',
  includeEndings: [''],
  substitutesInDirectives: false,
  readLines,
  readOptions: readOptionsLine,
  parse,
};

const TOO_LONG = `the model's text is longer than ${describeLimit('characters')} characters, which is the limit.`;

/** Runs the macro processor on a file. Every line of the result remembers where it was written. */
export function expandMacros(
  path: string,
  readFile: ReadFile,
  flags: Flags = new Map(),
  dialect: MacroDialect = DYNARE_MACROS,
): SourceLine[] {
  const expansion = new Expansion(path, readFile, dialect);
  expansion.expandMain(flags);
  return expansion.lines;
}

class Expansion {
  readonly lines: SourceLine[] = [];
  private readonly guard: Guard;
  private readonly environment: Environment;
  private readonly includeFolders: string[] = [];
  /** A loop meets the same formulas again and again. */
  private readonly parsed = new Map<string, unknown>();
  private charactersRead = 0;
  private charactersWritten = 0;
  private depth = 0;

  constructor(
    private readonly mainFile: string,
    private readonly readFile: ReadFile,
    private readonly dialect: MacroDialect,
  ) {
    this.guard = new Guard({ file: mainFile });
    this.environment = new Environment(this.guard);
  }

  /** Flags replace the file's own options, as those on Dynare's command line do. */
  expandMain(flags: Flags): void {
    const text = this.readFile(this.mainFile);
    for (const option of this.dialect.readOptions?.(text, this.mainFile) ?? []) this.obey(option);
    for (const [name, flag] of flags) {
      const value = typeof flag === 'object' ? arrayOf(flag) : flag;
      this.environment.set(name, value);
    }
    this.expandFile(this.mainFile, text);
  }

  private expandFile(file: string, text: string): void {
    this.charactersRead += text.length;
    if (this.charactersRead > LIMITS.characters) throw this.guard.error(TOO_LONG);
    this.expand(parseDirectives(text, file, this.dialect));
  }

  private expand(parts: readonly Part[]): void {
    this.guard.checkNesting(++this.depth);
    for (const part of parts) {
      this.guard.spend(1);
      if (part.kind === 'text') this.write(part);
      else if (part.kind === 'directive') this.obey(part);
      else if (part.kind === 'loop') this.repeat(part.branches[0]);
      else this.expand(part.branches.find((branch) => this.holds(branch))?.body ?? []);
    }
    this.depth--;
  }

  private substitute(written: string): string {
    return written.replace(/@\{((?:\{\w+\}|[^}])*)(\}?)/g, (_, formula: string, closing: string) => {
      if (!closing) throw this.guard.error('this @{ is not closed by } on its line.');
      return show(this.guard.spendOn(this.evaluate(formula))).replaceAll('\n', ' ');
    });
  }

  private write({ text: written, file, line, isPart }: Text): void {
    this.guard.place = { file, line };
    const text = this.substitute(written);
    this.charactersWritten += text.length + 1;
    if (this.charactersWritten > LIMITS.characters) throw this.guard.error(TOO_LONG);
    this.lines.push({ text, file, line, asWritten: text === written && !isPart });
  }

  private obey({ word, argument, place }: Directive): void {
    this.guard.place = place;
    if (word === 'define') this.environment.define(this.parse('Definition', argument));
    if (word === 'include') this.include(this.evaluatePath(argument));
    if (word === 'includepath')
      this.includeFolders.push(pathFrom(dirname(this.mainFile), this.evaluatePath(argument)));
    if (word === 'error') throw this.guard.error(`@#error: ${show(this.evaluate(argument))}`);
  }

  private repeat({ argument, place, body }: Branch): void {
    this.guard.place = place;
    this.environment.forEach(this.parse('LoopHeading', argument), () => {
      this.expand(body);
      this.guard.place = place;
    });
  }

  private holds({ word, argument, place }: Branch): boolean {
    this.guard.place = place;
    if (word === 'else') return true;
    if (word === 'if' || word === 'elseif') return this.guard.truth(this.evaluate(argument));
    const formula = this.parse('Formula', argument);
    if (formula.kind !== 'name') throw this.guard.error(`@#${word} takes the name of a macro variable.`);
    return this.environment.isDefined(formula.name) === (word === 'ifdef');
  }

  /** Looks where Dynare does, beside the main file and in each @#includepath, and then beside the including file. */
  private include(name: string): void {
    const { place } = this.guard;
    const folders = [dirname(this.mainFile), ...this.includeFolders, dirname(place.file)];
    this.guard.spend(folders.length);
    const failures: InputError[] = [];
    const names = this.dialect.includeEndings.map((ending) => name + ending);
    for (const path of new Set(folders.flatMap((folder) => names.map((one) => pathFrom(folder, one))))) {
      const text = tryToRead(this.readFile, path, place);
      if (typeof text === 'string') return this.expandFile(path, text);
      failures.push(text);
    }
    throw failures[0];
  }

  private evaluatePath(argument: string): string {
    const path = this.evaluate(argument);
    if (typeof path !== 'string') throw this.guard.mismatch('a path in double quotes', path);
    return path.replaceAll('\\', '/');
  }

  private evaluate(text: string): Value {
    return this.environment.evaluate(this.parse('Formula', text));
  }

  private parse<Rule extends keyof Rules>(startRule: Rule, written: string): Rules[Rule] {
    const text = this.dialect.substitutesInDirectives ? this.substitute(written) : written;
    const key = `${startRule} ${text}`;
    if (!this.parsed.has(key)) {
      const complain = (reason: string): Error => this.guard.error(`in this macro, ${reason}`);
      this.parsed.set(
        key,
        runParser(text, () => this.dialect.parse(text, { startRule }), complain),
      );
    }
    return this.parsed.get(key) as Rules[Rule];
  }
}

// This folder splits a .mod file into Dynare's statements and the lines of MATLAB between them, and parses each. It
// decides nothing about the model.
import { InputError, type Place } from '../../../../runtime/errors.js';
import type { Expression } from '../../../expressions/expression.js';
import { runParser } from '../../../expressions/syntax.js';
import { parse } from './grammar.generated.js';
import { type Source, withoutQuoted } from './source.js';

export interface Word {
  readonly name: string;
  readonly offset: number;
  /** A declaration may give these two. */
  readonly longName?: string;
  readonly texName?: string;
}

export interface Tag {
  readonly key: string;
  readonly value: string | null;
}

export interface Assignment {
  readonly target: Word;
  readonly value: Expression;
}

export interface Sides {
  readonly left: Expression;
  readonly right: Expression | null;
}

export interface EquationEntry extends Sides {
  readonly kind: 'equation';
  readonly tags: readonly Tag[];
  /** What stands for it in the steady state. */
  readonly steady?: Sides | null;
}

export type ShockEntry =
  | {
      readonly kind: 'covariance' | 'correlation';
      readonly names: readonly Word[];
      readonly value: Expression;
    }
  | { readonly kind: 'heading'; readonly names: readonly Word[] }
  | { readonly kind: 'deviation'; readonly value: Expression }
  | { readonly kind: 'path' };

/** A line of estimated_params or of a block that amends it. An empty field is null. */
export interface EstimatedEntry {
  readonly kind: 'parameter' | 'stderr' | 'corr';
  readonly names: readonly Word[];
  readonly fields: readonly (Expression | null)[];
}

/** What each start rule of the grammar yields. */
export interface Rules {
  Declarations: Word[];
  Assignment: Assignment;
  MatlabAssignment: Assignment;
  SetParameter: Assignment;
  Trend: Assignment;
  EstimatedEntry: EstimatedEntry;
  ModelEntry: EquationEntry | ({ readonly kind: 'local' } & Assignment);
  ShockEntry: ShockEntry;
}

/** A stretch of the source, without its closing semicolon. Offsets count from its start. */
export class Statement {
  readonly text: string;
  /** Whether `regimelab import` is a cure for what cannot be read. */
  readonly isImportable: boolean = true;

  constructor(
    private readonly source: Source,
    readonly start: number,
    private readonly end: number,
  ) {
    this.text = source.text.slice(start, end);
  }

  placeAt(offset: number = 0): Place {
    return this.source.placeAt(this.start + offset);
  }

  error(reason: string, offset: number = 0): InputError {
    return new InputError(reason, this.placeAt(offset));
  }

  from(offset: number, end: number = this.text.length): Statement {
    return new Statement(this.source, this.start + offset, this.start + end);
  }

  parse<Rule extends keyof Rules>(startRule: Rule): Rules[Rule] {
    return this.parseWith((text) => parse(text, { startRule, dynare: true }));
  }

  protected parseWith<Result>(parser: (text: string) => unknown): Result {
    const { text } = this;
    return runParser(
      text,
      () => parser(text),
      (reason, offset) => this.syntaxError(reason, offset),
      '";"',
    );
  }

  /** A statement that goes wrong at the start of a line has most often lost the semicolon above. */
  private syntaxError(reason: string, offset: number): InputError {
    const before = this.text.slice(0, offset);
    const written = before.trimEnd();
    const startsLine = written !== '' && before.includes('\n', written.length);
    const { line } = this.placeAt(written.length - 1);
    const hint =
      startsLine && reason.includes('expected ";"')
        ? ` Is a semicolon missing at the end of line ${line}?`
        : '';
    return this.error(reason + hint, offset);
  }
}

/** Hands out the source's statements in order. */
export class Scanner {
  /** Whether the statement that `nextWord` found is the first on its line. */
  startsLine = true;
  private position = 0;

  constructor(private readonly source: Source) {}

  /** Moves to the next statement and gives its first word, or '' if it starts otherwise; undefined at the end. */
  nextWord(): string | undefined {
    const gap = this.match(/[\s;]*/y);
    this.startsLine = gap.includes('\n') || this.source.text[this.position - 1] === '\n';
    this.position += gap.length;
    if (this.position >= this.source.text.length) return undefined;
    return this.match(/[\p{L}_][\p{L}\p{N}_]*/uy);
  }

  /** The text that a sticky pattern matches here, or ''. */
  match(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    return pattern.exec(this.source.text)?.[0] ?? '';
  }

  /** Takes the text up to the next semicolon, as Dynare's own statements run. */
  takeStatement(): Statement {
    const end = this.source.nextSemicolon(this.position);
    if (end >= 0) return this.take(end - this.position, 1);
    throw new InputError('this statement does not end with a semicolon.', this.source.placeAt(this.position));
  }

  /** Takes the text up to the end of the line, and of the lines that "..." joins to it, as MATLAB's statements run. */
  takeLine(): Statement {
    const { text } = this.source;
    let [start, end] = [this.position, text.indexOf('\n', this.position)];
    while (withoutQuoted(text.slice(start, end)).includes('...') && end + 1 < text.length) {
      [start, end] = [end, text.indexOf('\n', end + 1)];
    }
    return this.take(end - this.position, 1);
  }

  /** The next `length` characters, passing over `skipped` more. */
  take(length: number, skipped: number = 0): Statement {
    const statement = new Statement(this.source, this.position, this.position + length);
    this.position += length + skipped;
    return statement;
  }

  /** The statements up to the `end;` of the block that `opening` began. */
  takeBlock(opening: Statement, keyword: string): Statement[] {
    const body: Statement[] = [];
    for (let word = this.nextWord(); word !== undefined; word = this.nextWord()) {
      const statement = this.takeStatement();
      const text = statement.text.trimEnd();
      if (text.toLowerCase() === 'end') return body;
      if (word.toLowerCase() === 'end') throw statement.error('"end" needs a semicolon after it.');
      if (/\send$/i.test(text)) {
        throw statement.error('a semicolon is missing before "end".', text.slice(0, -3).trimEnd().length - 1);
      }
      body.push(statement);
    }
    throw opening.error(`this ${keyword} block is never closed by "end;".`);
  }
}

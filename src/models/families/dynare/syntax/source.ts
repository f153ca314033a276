import { InputError, type Place } from '../../../../runtime/errors.js';
import { QUOTED_TEXT } from '../../../expressions/syntax.js';

/** Gives a file's text, or the bytes of a .mat file in base 64. */
export type ReadFile = (path: string, namedAt?: Place) => string;

/** The text of a file that may be absent, or the error that says why there is none. */
export function tryToRead(readFile: ReadFile, path: string, namedAt?: Place): string | InputError {
  try {
    return readFile(path, namedAt);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** A line of the expanded text, and where the user wrote it. */
export interface SourceLine {
  readonly text: string;
  readonly file: string;
  readonly line: number;
  /** This is false once a macro has put text into the line, whose columns are then not the user's. */
  readonly asWritten: boolean;
}

// A quote that follows a name or a bracket is MATLAB's transpose.
const QUOTED = String.raw`(?!(?<=[\w)\]}.'])')(?:${QUOTED_TEXT})`;
const QUOTED_OR_COMMENT = new RegExp(String.raw`${QUOTED}|(//|%|/\*)`, 'g');
const QUOTED_OR_SEMICOLON = new RegExp(`${QUOTED}|(;)`, 'g');

export function withoutQuoted(text: string): string {
  return text.replace(new RegExp(QUOTED, 'g'), "''");
}

/** Blanks what is in quotes. The text keeps its length, so that offsets still hold. */
export function blankQuoted(text: string): string {
  return text.replace(new RegExp(QUOTED, 'g'), (quoted) => "'".repeat(quoted.length));
}

/** MATLAB's lines, joined where "..." ends one. Of the same length too. */
export function joinContinued(text: string): string {
  const pattern = new RegExp(String.raw`${QUOTED}|(\.\.\..*\n?)`, 'g');
  return text.replace(pattern, (whole, dots?: string) => (dots ? ' '.repeat(whole.length) : whole));
}

/** The expanded text with its comments blanked, which knows where each of its characters came from. */
export class Source {
  readonly text: string;
  private readonly starts: number[] = [];

  constructor(private readonly lines: readonly SourceLine[]) {
    let start = 0;
    for (const { text } of lines) {
      this.starts.push(start);
      start += text.length + 1;
    }
    this.text = this.blankComments(lines.map(({ text }) => `${text}\n`).join(''));
  }

  placeAt(offset: number): Place {
    let [first, last] = [0, this.starts.length - 1];
    while (first < last) {
      const middle = Math.ceil((first + last) / 2);
      if (this.starts[middle] <= offset) first = middle;
      else last = middle - 1;
    }
    const { file, line, asWritten } = this.lines[first];
    return asWritten ? { file, line, column: offset - this.starts[first] + 1 } : { file, line };
  }

  /** The offset of the next semicolon that is not in quotes, or −1. */
  nextSemicolon(from: number): number {
    return nextUnquoted(QUOTED_OR_SEMICOLON, this.text, from)?.index ?? -1;
  }

  private blankComments(text: string): string {
    const pieces: string[] = [];
    for (let from = 0; ;) {
      const opening = nextUnquoted(QUOTED_OR_COMMENT, text, from);
      if (!opening) return pieces.join('') + text.slice(from);
      const closing = opening[0] === '/*' ? '*/' : '\n';
      const found = text.indexOf(closing, opening.index + opening[0].length);
      if (found < 0) throw new InputError('this comment is never closed by */.', this.placeAt(opening.index));
      const end = found + closing.length;
      pieces.push(text.slice(from, opening.index), text.slice(opening.index, end).replace(/[^\n]/g, ' '));
      from = end;
    }
  }
}

/** The next match of the pattern's group, passing over the quoted text that its other branches match. */
function nextUnquoted(pattern: RegExp, text: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from;
  let match = pattern.exec(text);
  while (match && match[1] === undefined) match = pattern.exec(text);
  return match;
}

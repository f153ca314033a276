import { InputError, type Place } from '../../../../runtime/errors.js';
import { unknownName } from '../../../../runtime/names.js';

const SIMPLE = ['define', 'include', 'includepath', 'error', 'echo', 'echomacrovars', 'line'];
const CONDITIONS = ['if', 'ifdef', 'ifndef'];
const KNOWN = [...SIMPLE, ...CONDITIONS, 'elseif', 'else', 'endif', 'for', 'endfor'];

export interface Directive {
  readonly word: string;
  readonly argument: string;
  readonly place: Place;
}

export interface Branch extends Directive {
  readonly body: Part[];
}

/** A loop has one branch; a condition has one for its @#if and for each @#elseif and @#else. */
export interface Nest {
  readonly kind: 'loop' | 'condition';
  readonly branches: Branch[];
}

export interface Text {
  readonly kind: 'text';
  readonly text: string;
  readonly file: string;
  readonly line: number;
  /** Whether the text follows a directive on its line. */
  readonly isPart?: boolean;
}

export type Line = Text | ({ readonly kind: 'directive' } & Directive);
export type Part = Line | Nest;

/** How a language writes its directives. */
export interface Spelling {
  /** What stands before each. */
  readonly mark: string;
  /** A directive that closes loops and conditions alike. */
  readonly closing?: string;
  readLines(text: string, file: string): Iterable<Line>;
}

const DIRECTIVE = /^\s*@#\s*([A-Za-z]*)(.*)$/s;
const CONTINUED = '\\\\';

function withoutComment(text: string): string {
  return text.replace(/("[^"]*")|(?:\/\/|%).*/gs, '$1').trim();
}

/** The file's lines, with each directive and the lines that continue it as one. */
export function* readLines(text: string, file: string): Generator<Line> {
  const lines = text.split(/\r\n|\r|\n/);
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const match = DIRECTIVE.exec(lines[index]);
    if (!match) {
      yield { kind: 'text', text: lines[index], file, line };
      continue;
    }
    const pieces = [withoutComment(match[2])];
    while (pieces.at(-1)!.endsWith(CONTINUED) && index + 1 < lines.length) {
      pieces.push(pieces.pop()!.slice(0, -CONTINUED.length), withoutComment(lines[++index]));
    }
    yield {
      kind: 'directive',
      word: match[1].toLowerCase(),
      argument: pieces.join(' '),
      place: { file, line },
    };
  }
}

/** The directives that -D and -I stand for in a first line such as `// --+ options: -Dhabits=1 +--`. */
export function readOptionsLine(text: string, file: string): Directive[] {
  const [, above = '', list = ''] =
    /^([\r\n]*)[ \t]*\/\/[ \t]*--\+[ \t]*options:([^+\r\n]*)\+--/.exec(text) ?? [];
  const place = { file, line: above.split(/\r\n|\r|\n/).length };
  return [...list.matchAll(/(?<![^,\s])-([DI])((?:"[^"]*"|\[[^\]]*\]|[^,\s])+)/g)].map(([, letter, value]) =>
    letter === 'D'
      ? { word: 'define', argument: value, place }
      : { word: 'includepath', argument: `"${value.replaceAll('"', '')}"`, place },
  );
}

/** Checks that a directive which divides or ends a nest belongs to the one that is open. */
function nestFor({ word, place }: Directive, nest: Nest | undefined, mark: string): Nest {
  const [kind, opening] = word === 'endfor' ? ['loop', 'for'] : ['condition', 'if'];
  if (!nest) throw new InputError(`${mark}${word} has no ${mark}${opening} before it.`, place);
  const last = nest.branches.at(-1)!;
  if (nest.kind !== kind || (last.word === 'else' && word !== 'endif')) {
    throw new InputError(
      `${mark}${word} cannot follow the ${mark}${last.word} of line ${last.place.line}.`,
      place,
    );
  }
  return nest;
}

/** Arranges a file's lines under the loops and conditions that hold them. */
export function parseDirectives(text: string, file: string, spelling: Spelling): Part[] {
  const { mark } = spelling;
  const top: Part[] = [];
  const open: Nest[] = [];
  for (const part of spelling.readLines(text, file)) {
    const body = open.at(-1)?.branches.at(-1)?.body ?? top;
    if (part.kind === 'text' || SIMPLE.includes(part.word)) {
      body.push(part);
    } else if (part.word === 'for' || CONDITIONS.includes(part.word)) {
      const nest: Nest = {
        kind: part.word === 'for' ? 'loop' : 'condition',
        branches: [{ ...part, body: [] }],
      };
      body.push(nest);
      open.push(nest);
    } else if (part.word === 'else' || part.word === 'elseif') {
      if (part.word === 'else' && part.argument !== '') {
        throw new InputError('nothing may follow @#else on its line. Did you mean @#elseif?', part.place);
      }
      nestFor(part, open.at(-1), mark).branches.push({ ...part, body: [] });
    } else if (part.word === spelling.closing && open.length > 0) {
      open.pop();
    } else if (['endif', 'endfor', spelling.closing].includes(part.word)) {
      nestFor(part, open.pop(), mark);
    } else {
      throw new InputError(unknownName('macro directive', part.word, KNOWN), part.place);
    }
  }
  const unclosed = open.at(-1)?.branches[0];
  if (!unclosed) return top;
  const closing = spelling.closing ?? (unclosed.word === 'for' ? 'endfor' : 'endif');
  throw new InputError(`this ${mark}${unclosed.word} is never closed by ${mark}${closing}.`, unclosed.place);
}

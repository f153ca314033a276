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

export type Part =
  | { readonly kind: 'text'; readonly text: string; readonly file: string; readonly line: number }
  | ({ readonly kind: 'directive' } & Directive)
  | Nest;

const DIRECTIVE = /^\s*@#\s*([A-Za-z]*)(.*)$/s;
const CONTINUED = '\\\\';

function withoutComment(text: string): string {
  return text.replace(/("[^"]*")|(?:\/\/|%).*/gs, '$1').trim();
}

/** The file's lines, with each directive and the lines that continue it as one. */
function* readLines(text: string, file: string): Generator<Exclude<Part, Nest>> {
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

/** Checks that a directive which divides or ends a nest belongs to the one that is open. */
function nestFor({ word, place }: Directive, nest: Nest | undefined): Nest {
  const [kind, opening] = word === 'endfor' ? ['loop', 'for'] : ['condition', 'if'];
  if (!nest) throw new InputError(`@#${word} has no @#${opening} before it.`, place);
  const last = nest.branches.at(-1)!;
  if (nest.kind !== kind || (last.word === 'else' && word !== 'endif')) {
    throw new InputError(`@#${word} cannot follow the @#${last.word} of line ${last.place.line}.`, place);
  }
  return nest;
}

/** Arranges a file's lines under the loops and conditions that hold them. */
export function parseDirectives(text: string, file: string): Part[] {
  const top: Part[] = [];
  const open: Nest[] = [];
  for (const part of readLines(text, file)) {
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
      nestFor(part, open.at(-1)).branches.push({ ...part, body: [] });
    } else if (part.word === 'endif' || part.word === 'endfor') {
      nestFor(part, open.pop());
    } else {
      throw new InputError(unknownName('macro directive', part.word, KNOWN), part.place);
    }
  }
  const unclosed = open.at(-1)?.branches[0];
  if (!unclosed) return top;
  const closing = unclosed.word === 'for' ? 'endfor' : 'endif';
  throw new InputError(`this @#${unclosed.word} is never closed by @#${closing}.`, unclosed.place);
}

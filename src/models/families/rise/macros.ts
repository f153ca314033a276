// RISE's comments and macros, as a dialect of Dynare's macro processor.
import { InputError } from '../../../runtime/errors.js';
import type { Line } from '../dynare/macros/directives.js';
import type { MacroDialect } from '../dynare/macros/expand.js';
import { describeRefusal } from '../dynare/syntax/keywords.js';
import { parse } from './grammar.generated.js';

export const RISE_ENDINGS = ['.rs', '.rz', '.dsge'];

const QUOTED = String.raw`"[^"\n]*"|'[^'\n]*'`;
const DIRECTIVE = String.raw`"[^"]*"|@(?:#\s*)?(include|import|functions|if|elseif|else|switch|case|otherwise|for|end(?:if|for|switch)?)(?![\p{L}\p{N}_])`;
/** How much of its line a directive takes. The others take none. */
const ARGUMENTS = new Map([
  ['include', new RegExp(String.raw`^\s*(?:${QUOTED}|.*);?`, 's')],
  ...['if', 'elseif', 'switch', 'case', 'for'].map((word) => [word, /^.*/s] as const),
]);

export const blanked = (text: string): string => text.replace(/[^\n]/g, ' ');

/**
 * Maps the offset at which each `%{` opens to that at which its `%}` ends. They nest, and one that is never closed
 * is an ordinary comment.
 */
function pairBlockMarks(text: string): Map<number, number> {
  const [open, ends] = [new Array<number>(), new Map<number, number>()];
  for (const { 0: mark, index } of text.matchAll(/%[{}]/g)) {
    if (mark === '%{') open.push(index);
    else if (open.length > 0) ends.set(open.pop()!, index + mark.length);
  }
  return ends;
}

/** Blanks the comments. The text keeps its length, so that places still hold. A "..." ends its line, as a comment does. */
function blankComments(text: string): string {
  const opening = new RegExp(String.raw`${QUOTED}|(%|//|/\*|\.\.\.)`, 'g');
  const [blockEnds, lastEnd] = [pairBlockMarks(text), text.lastIndexOf('*/')];
  const pieces: string[] = [];
  let from = 0;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    if (!match[1]) continue;
    const closing = match[1] === '/*' && lastEnd >= opening.lastIndex ? '*/' : '\n';
    const end = blockEnds.get(match.index) ?? text.indexOf(closing, opening.lastIndex) + closing.length;
    pieces.push(text.slice(from, match.index), blanked(text.slice(match.index, end)));
    opening.lastIndex = from = end;
  }
  return pieces.join('') + text.slice(from);
}

/** A directive may share its line with text. */
function* splitLine(text: string, file: string, line: number): Generator<Line> {
  const directive = new RegExp(DIRECTIVE, 'gu');
  let from = 0;
  const textUpTo = (end: number): Line[] =>
    text.slice(from, end).trim() === ''
      ? []
      : [{ kind: 'text', text: text.slice(from, end), file, line, isPart: from > 0 }];
  for (let match = directive.exec(text); match; match = directive.exec(text)) {
    const word = match[1];
    if (!word) continue;
    const argument = ARGUMENTS.get(word)?.exec(text.slice(directive.lastIndex))![0] ?? '';
    yield* textUpTo(match.index);
    yield { kind: 'directive', word, argument: argument.trim(), place: { file, line } };
    directive.lastIndex = from = directive.lastIndex + argument.length;
  }
  yield* textUpTo(text.length);
}

const REFUSED = new Map([
  ['import', 'Use @include.'],
  ['functions', 'Write their formulas out, or as # definitions in @model.'],
]);

/** Writes each @switch as the @if that means the same, and refuses the macros that are not read. */
function* asConditions(lines: Iterable<Line>): Generator<Line> {
  // [open loop or condition]: what it switches on, if it is a switch.
  const subjects: (string | undefined)[] = [];
  for (const line of lines) {
    if (line.kind === 'text') {
      yield line;
      continue;
    }
    const { word, place } = line;
    const argument = line.argument.replace(/;$/, '');
    if (REFUSED.has(word)) throw new InputError(describeRefusal(`@${word}`, REFUSED.get(word)!), place);
    if (['if', 'for', 'switch'].includes(word)) subjects.push(word === 'switch' ? argument : undefined);
    if (word.startsWith('end')) subjects.pop();
    const subject = subjects.at(-1);
    if ((word === 'case' || word === 'otherwise') && subject === undefined)
      throw new InputError(`@${word} has no @switch before it.`, place);

    if (word === 'switch') yield { ...line, word: 'if', argument: '0' };
    else if (word === 'case') {
      const values = argument.startsWith('{') ? argument : `{${argument}}`;
      yield { ...line, word: 'elseif', argument: `ismember(${subject}, ${values})` };
    } else if (word === 'otherwise') yield { ...line, word: 'else' };
    else yield word === 'endswitch' ? { ...line, word: 'endif' } : line;
  }
}

export const RISE_MACROS: MacroDialect = {
  mark: '@',
  closing: 'end',
  includeEndings: ['', ...RISE_ENDINGS],
  substitutesInDirectives: true,
  parse,
  readLines(text, file) {
    const lines = blankComments(`${text.replace(/\r\n?/g, '\n')}\n`).split('\n');
    return asConditions(lines.flatMap((line, index) => [...splitLine(line, file, index + 1)]));
  },
};

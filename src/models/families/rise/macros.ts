// RISE's comments and macros, as a dialect of Dynare's macro processor.
import type { Line } from '../dynare/macros/directives.js';
import type { MacroDialect } from '../dynare/macros/expand.js';
import { parse } from './grammar.generated.js';

export const RISE_ENDINGS = ['.rs', '.rz', '.dsge'];

const QUOTED = String.raw`"[^"\n]*"|'[^'\n]*'`;
const DIRECTIVE = String.raw`"[^"]*"|@(?:#\s*)?(include|if|elseif|else|for|end(?:if|for)?)(?![\p{L}\p{N}_])`;
/** How much of its line a directive takes. The others take none. */
const ARGUMENTS = new Map([
  ['include', new RegExp(String.raw`^\s*(?:${QUOTED}|.*);?`, 's')],
  ...['if', 'elseif', 'for'].map((word) => [word, /^.*/s] as const),
]);

export const blanked = (text: string): string => text.replace(/[^\n]/g, ' ');

/** Where each `%{` opens → where its `%}` ends. They nest, and one that is never closed is an ordinary comment. */
function pairBlockMarks(text: string): Map<number, number> {
  const [open, ends] = [new Array<number>(), new Map<number, number>()];
  for (const { 0: mark, index } of text.matchAll(/%[{}]/g)) {
    if (mark === '%{') open.push(index);
    else if (open.length > 0) ends.set(open.pop()!, index + mark.length);
  }
  return ends;
}

/** Of the same length, so that places still hold. A "..." ends its line, as a comment does. */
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

export const RISE_MACROS: MacroDialect = {
  mark: '@',
  closing: 'end',
  includeEndings: ['', ...RISE_ENDINGS],
  substitutesInDirectives: true,
  parse,
  *readLines(text, file) {
    const lines = blankComments(`${text.replace(/\r\n?/g, '\n')}\n`).split('\n');
    for (const [index, line] of lines.entries()) yield* splitLine(line, file, index + 1);
  },
};

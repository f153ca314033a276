import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../../src/runtime/errors.js';
import { projectPath } from '../../../support/folders.js';
import { solveText } from '../dsge/support.js';

const RUNS = 300;

const FRAGMENTS =
  String.raw`; , = ( ) [ ] { } # @{ @# ' " $ % // /* */ ^ - * / : 0 1 -1 1e308 1e-320 (+1) (-2) (-6000) ... \\ end; model;
  var varexo varobs shocks; stderr corr steady_state( log( sqrt( [static] initval; steady_state_model; verbatim; if
  __proto__ constructor é 😀 @#for @#if @#else @#endif @#endfor @#define @#include in when`.split(/\s+/);

const edits = fc.array(
  fc.record({
    kind: fc.constantFrom('delete', 'insert', 'replace', 'copy', 'number'),
    at: fc.noBias(fc.nat()),
    from: fc.noBias(fc.nat()),
    fragment: fc.constantFrom('\n', ...FRAGMENTS),
    number: fc.constantFrom('0', '1', '2', '-1', '0.999999', '1e-300', '1e300'),
  }),
  { minLength: 1, maxLength: 3 },
);

function mutate(text, changes) {
  const tokens = text.match(/[\w.]+|\s+|./gs);
  for (const { kind, at, from, fragment, number } of changes) {
    const numbers = tokens.flatMap((token, index) => (/^[\d.]+$/.test(token) ? [index] : []));
    const position = kind === 'number' ? numbers[at % numbers.length] : at % tokens.length;
    const copied = tokens[from % tokens.length];
    tokens[position] = {
      delete: '',
      insert: fragment + tokens[position],
      replace: fragment,
      copy: copied,
      number,
    }[kind];
  }
  return tokens.join('');
}

/** 'solved' or 'refused' if all is well, and otherwise what went wrong. */
function outcomeOf(text, regimes) {
  try {
    const solution =
      regimes === 1
        ? solveText(text)
        : solveText(
            text,
            [{}, { rho: 0.5, phi: 0.9, share: 0.1 }],
            [
              [0.9, 0.1],
              [0.2, 0.8],
            ],
          );
    solution.uniquenessWarnings();
    const numbers = [solution.steadyState, solution.matrices.map(Object.values)].flat(Infinity);
    return numbers.every(Number.isFinite) ? 'solved' : `not finite:\n${text}`;
  } catch (error) {
    const isClear =
      error instanceof InputError &&
      /^m\.mod:[^\n]+$/.test(error.message) &&
      !/undefined|NaN|\[object/.test(error.message);
    return isClear ? 'refused' : `${error.stack}\n${text}`;
  }
}

it.each(['timing', 'fiscal', 'macros'])(
  'damaged copies of %s.mod give a finite solution or one clear error',
  (name) => {
    const text = readFileSync(projectPath(`test/models/families/dsge/files/${name}.mod`), 'utf8');
    const outcomes = fc
      .sample(edits, { seed: 5, numRuns: RUNS })
      .map((changes, run) => outcomeOf(mutate(text, changes), 1 + (run % 2)));
    expect(new Set(outcomes)).toEqual(new Set(['solved', 'refused']));
  },
);

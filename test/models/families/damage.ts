// A fuzzer for the readers of equations.
import fc from 'fast-check';
import { InputError } from '../../../src/runtime/errors.js';

const editsWith = (fragments) =>
  fc.array(
    fc.record({
      kind: fc.constantFrom('delete', 'insert', 'replace', 'copy', 'number'),
      at: fc.noBias(fc.nat()),
      from: fc.noBias(fc.nat()),
      fragment: fc.constantFrom('\n', ...fragments),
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

export const damagedCopies = (text, fragments, sampling) =>
  fc.sample(editsWith(fragments), sampling).map((changes) => mutate(text, changes));

/** 'solved' or 'refused' if all is well, and otherwise what went wrong. `solve` gives the solution's numbers. */
export function outcomeOf(files, solve) {
  const text = Object.values(files).join('\n');
  try {
    return solve().flat(Infinity).every(Number.isFinite) ? 'solved' : `not finite:\n${text}`;
  } catch (error) {
    const isClear =
      error instanceof InputError &&
      Object.hasOwn(files, error.place?.file) &&
      !/\n|undefined|NaN|\[object/.test(error.message);
    return isClear ? 'refused' : `${error.stack}\n${text}`;
  }
}

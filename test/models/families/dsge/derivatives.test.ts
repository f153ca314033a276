import { it } from 'vitest';
import { FUNCTIONS } from '../../../../src/models/expressions/functions.js';
import { evaluate, parseExpression } from '../../../../src/models/expressions/index.js';
import { expectClose, solveText } from './support.js';

const formulas = [
  ...[...FUNCTIONS]
    .filter(([, { counts }]) => counts[0] === 1)
    .map(([name]) => `${name}(a*b${name === 'acosh' ? ' + 1' : ''})`),
  ...[
    'min(a, b) + 2*min(b, a)',
    'max(a, b) + 2*max(b, a)',
    'normcdf(1, a, b)',
    'normpdf(b, a, b)',
    '(a < b)*a + (a >= b)*b',
  ],
  ...['a^b', 'a^a', '2^a/b^3', '(-a)^2*b', '-a/(b - a)/a', '(a - 0.3)^2 + b', 'a - a + b*0 + 1*a^1 + b^0'],
];

it.each(formulas)('%s is linearised as finite differences have it', (formula) => {
  const [a, b, step] = [0.3, 0.7, 1e-6];
  const { matrices, steadyState } = solveText(`
    var y; varexo a b;
    model; y = ${formula}; end;
    initval; a = ${a}; b = ${b}; end;
    shocks; var a = 1; var b = 1; end;`);
  const at = (values) => evaluate(parseExpression(formula), (name) => ({ a, b, ...values })[name]);
  const slopes = [at({ a: a + step }) - at({ a: a - step }), at({ b: b + step }) - at({ b: b - step })];
  expectClose(steadyState, [at({})]);
  expectClose(
    matrices[0].R,
    slopes.map((difference) => difference / (2 * step)),
    1e-8,
  );
});

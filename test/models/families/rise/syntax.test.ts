import { describe, expect, it } from 'vitest';
import { errorOf, expectClose } from '../dsge/support.js';
import { ECONOMY, loadFiles } from './support.js';

const OLDER = `endogenous gap "the model's gap", push "second"
exogenous eta
parameters fwd
model
  gap = fwd*gap{+1} + push;
@#if 1
  push = 0.7*push{-1} + 0.02*eta;
@#end
parameterization
  fwd, 0.6;
`;
const NEWER = OLDER.replace(/^(?=endo|exo|param|model)/gm, '@');
/** The response of the gap to the shock, on impact. */
const impact = (text, flags = '{}') =>
  loadFiles({ 'm.yaml': `equations: m.rs\nflags: ${flags}`, 'm.rs': text }).solve().system.matrices[0]
    .R[0][0];
const IMPACT = 0.02 / (1 - 0.6 * 0.7);

describe('the older syntax', () => {
  it.each([
    ['as it is', OLDER],
    [
      'with semicolons and ends',
      OLDER.replace('model\n', 'model(linear);\n').replace('@#end', '@#end\nend;'),
    ],
    ['on one line', OLDER.replace('\nexogenous', ' exogenous').replace('\nparameters', ' parameters')],
    ["with Dynare's words", OLDER.replace('endogenous', 'var').replace('exogenous', '  varexo')],
    [
      'with names that begin like keywords',
      OLDER.replaceAll('push', 'model_push').replaceAll('fwd', 'variance'),
    ],
    ['with a first guess', `${OLDER}steady_state_model(initial_guess);\ngap = 0;`],
  ])('is read %s', (_, text) => expectClose(impact(text), IMPACT));

  it('gives the same system as the newer, with chains, includes and loops', () => {
    const older = (text) => text.replace(/@(?=if|else|for|end\b|include)/g, '@#').replace(/@(?=[a-z])/g, '');
    const files = Object.fromEntries(Object.entries(ECONOMY).map(([name, text]) => [name, older(text)]));
    expect(files['m.rs']).not.toContain('@model');
    expect(loadFiles(files).solve().system).toEqual(loadFiles(ECONOMY).solve().system);
  });

  it('has optimal policy refused by name', () => {
    expect(errorOf(() => impact(`${OLDER}planner_objective{discount=0.99} gap^2;`)).message).toMatch(
      /m\.rs:11:1: optimal policy/,
    );
  });

  it('leaves its keywords free as names in the newer', () => {
    expectClose(impact(NEWER.replaceAll('push', 'model')), IMPACT);
  });
});

it('square brackets group terms', () => {
  expectClose(impact(NEWER.replace('fwd*gap{+1} + push', '2*[fwd/2*gap{t+1} + [push{t}]]')), 2 * IMPACT);
});

it.each([
  ['{ rule: weak }', 1],
  ['{ rule: firm }', 2],
  ['{ rule: none }', 4],
])('@switch takes the case of %s', (flags, factor) => {
  const cases = `@switch rule\n@case 'weak'\n1\n@case {'firm', 'strong'}\n@if 1\n2\n@end\n@otherwise\n4\n@end\n`;
  expectClose(impact(NEWER.replace('0.02*eta', `0.02*eta*\n${cases}`), flags), factor * IMPACT);
});

it.each([
  ['@parameters hbe_w hbe_lambda', /11:13: "hbe_w", by which RISE turns on hybrid expectations/],
  ['@parameters(s,2) mcd_gap', /"mcd_gap", by which RISE turns on cognitive discounting/],
  ['@import "more"', /:11: @import is not supported/],
  ['@functions', /:11: @functions is not supported/],
  ['@case 1', /@case has no @switch/],
])('%s is refused by name', (line, message) => {
  expect(errorOf(() => impact(NEWER + line)).message).toMatch(message);
});

it.each([
  ['igamma', 'inverse-gamma-2'],
  ['igamma1', 'inverse-gamma'],
  ['igamma2', 'inverse-gamma-2'],
])('the prior %s is %s', (name, family) => {
  const { estimation } = loadFiles({ 'm.rs': OLDER.replace('0.6;', `0.6, 0.2, 0.9, ${name}(0.9);`) });
  expect(estimation.parameters[0].prior).toEqual({ family, interval: [0.2, 0.9], mass: 0.9 });
});

// Turns the peggy grammars into parsers: beside each grammar, and in dist/, since tsc copies no JavaScript.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import peggy from 'peggy';

const root = new URL('..', import.meta.url);
const EXPRESSIONS = 'models/expressions/grammar.peggy';

/** Each parser's grammars; the rules of the later ones are at the disposal of the first. */
const PARSERS = [
  { grammars: [EXPRESSIONS], startRules: ['WholeExpression'] },
  {
    grammars: ['models/families/dynare/syntax/grammar.peggy', EXPRESSIONS],
    startRules: [
      'Declarations',
      'Assignment',
      'ModelEntry',
      'ShockEntry',
      'MatlabAssignment',
      'SetParameter',
      'Trend',
      'EstimatedEntry',
    ],
  },
  {
    grammars: ['models/families/dynare/macros/grammar.peggy', EXPRESSIONS],
    startRules: ['Formula', 'Definition', 'LoopHeading'],
  },
  {
    grammars: ['models/families/rise/grammar.peggy', EXPRESSIONS],
    startRules: [
      'Declarations',
      'Assignment',
      'ModelEntry',
      'Parameterization',
      'Restriction',
      'Formula',
      'LoopHeading',
    ],
  },
];

const DECLARATION = `export function parse(
  text: string,
  options: { startRule: string; [setting: string]: unknown },
): unknown;
`;

function write(path, content) {
  const url = new URL(path, root);
  mkdirSync(new URL('.', url), { recursive: true });
  writeFileSync(url, content);
}

for (const { grammars, startRules } of PARSERS) {
  const sources = grammars.map((source) => ({
    source,
    text: readFileSync(new URL(`src/${source}`, root), 'utf8'),
  }));
  const parser = peggy.generate(sources, { output: 'source', format: 'es', allowedStartRules: startRules });
  const stem = grammars[0].replace(/\.peggy$/, '.generated');
  for (const folder of ['src', 'dist']) {
    write(`${folder}/${stem}.js`, parser);
    write(`${folder}/${stem}.d.ts`, DECLARATION);
  }
}

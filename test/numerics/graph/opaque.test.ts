import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';

const MISUSES = [
  'Math.max(x, y);',
  'graph.multiply(2, y);',
  'x * y;',
  'x === 0;',
  'new Float64Array(2)[x];',
  'const size: number = x;',
];

it('lets no node pass for a number, and no number for a node', () => {
  const file = fileURLToPath(new URL('misuses.ts', import.meta.url));
  const preamble = [
    "import { Graph } from '../../../src/numerics/graph/graph.js';",
    'const graph = new Graph();',
    'const [x, y] = [graph.input(), graph.input()];',
    "graph.multiply(graph.constant(2), graph.binary('max', x, y));",
  ];
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2015.d.ts'], types: [] };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => (path === file ? [...preamble, ...MISUSES].join('\n') : ts.sys.readFile(path));
  const program = ts.createProgram([file], options, host);

  const source = program.getSourceFile(file);
  const lines = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => source.getLineAndCharacterOfPosition(start).line);
  expect([...new Set(lines)].map((line) => MISUSES[line - preamble.length])).toEqual(MISUSES);
});

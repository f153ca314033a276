import { describe, expect, it } from 'vitest';
import { Circuit } from '../../../src/kernels/circuit/circuit.js';
import { toReal, add, load } from '../../../src/kernels/codegen/reals.js';
import { runCircuit } from './run.js';

describe('a circuit', () => {
  it('solves a linear system, and differentiates it through formulas and sums', async () => {
    const circuit = new Circuit(2);
    const { graph, one, parameters } = circuit;
    const [a, b] = parameters;
    const { columns, isAccurate } = circuit.solve(
      [
        [graph.unary('exp', a), b],
        [one, circuit.multiply(a, b)],
      ],
      [[one, a]],
    );
    circuit.require(isAccurate);
    const plain = (p: number, q: number): number => {
      const determinant = Math.exp(p) * p * q - q;
      return Math.log((Math.exp(p) * p - 1) ** 2 / determinant ** 2);
    };
    const output = graph.unary('log', circuit.dot(columns[0], columns[0]));
    const draws = [
      [1, 2],
      [0.3, -1],
      [2, 0.5],
    ];
    const results = await runCircuit('wasm', circuit, [output], draws, [1]);
    draws.forEach(([p, q], at) => {
      const slopes = [
        (plain(p + 1e-6, q) - plain(p - 1e-6, q)) / 2e-6,
        (plain(p, q + 1e-6) - plain(p, q - 1e-6)) / 2e-6,
      ];
      expect(results[at]).toEqual({
        values: [expect.closeTo(plain(p, q), 12)],
        gradient: slopes.map((slope) => expect.closeTo(slope, 7)),
      });
    });
  });

  it('distrusts a solution whose pivot is too small', async () => {
    const circuit = new Circuit(1);
    const { one, parameters } = circuit;
    const { isAccurate } = circuit.solve(
      [
        [parameters[0], one],
        [one, one],
      ],
      [[one, circuit.constant(0.3)]],
    );
    const results = await runCircuit('wasm', circuit, [isAccurate], [[0.5], [1e-12], [0]]);
    expect(results.map(({ values }) => values)).toEqual([[1], [0], [0]]);
  });

  it('tries draws again with more effort, and names the first fault of those that still fail', async () => {
    const circuit = new Circuit(1);
    const [shifted] = circuit.call({
      name: 'shift',
      inputs: circuit.parameters,
      outputs: 1,
      work: 0,
      efforts: 3,
      forward: (code, at) => code.store(at.outputs, add(load(at.inputs), toReal(at.effort))),
      reverse: (_, at) =>
        at.routine('pass', (code) => code.store(at.inputAdjoints, load(at.outputAdjoints)))(),
    });
    circuit.requireFinite(circuit.parameters, { cause: 'invalid-value' });
    circuit.require(shifted, { cause: 'indeterminate', retry: true });
    const results = await runCircuit(
      'wasm',
      circuit,
      [shifted],
      [[-1.5], [3], [-Infinity], [-2.5], [-0.75]],
      [2],
    );
    expect(results.map(({ values, gradient, fault }) => fault?.cause ?? [...values, ...gradient!])).toEqual([
      [0.5, 2],
      [3, 2],
      'invalid-value',
      'indeterminate',
      [0.25, 2],
    ]);
  });
});

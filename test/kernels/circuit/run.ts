import { extend, copyInto } from '../../../src/kernels/backends/processor/arrangement.js';
import { circuitBytes, inPacks } from '../../../src/kernels/backends/processor/draws.js';
import type { Toolchain } from '../../../src/kernels/backends/processor/engine.js';
import type { Kernel } from '../../../src/kernels/backends/processor/runtime.js';
import { nativeToolchain } from '../../../src/kernels/backends/native/engine.js';
import { WASM_TOOLCHAIN } from '../../../src/kernels/backends/wasm/engine.js';
import type { Circuit, Fault } from '../../../src/kernels/circuit/circuit.js';
import { FIRST_PARAMETER } from '../../../src/kernels/circuit/layout.js';
import { adjointsOf, circuitPrograms } from '../../../src/kernels/circuit/program.js';
import type { Node } from '../../../src/numerics/graph/index.js';
import { tabulate } from '../../../src/numerics/linear-algebra.js';

export interface CircuitResult {
  values: number[];
  fault?: Fault;
  /** The derivatives of the weighted sum of the outputs, with respect to the parameters. */
  gradient?: number[];
}

/** Compiles a circuit without regressors, and returns what runs it on draws. `weights` are the outputs' adjoints. */
export async function compileCircuit(
  engine: 'wasm' | 'native',
  circuit: Circuit,
  outputs: readonly Node[],
  weights?: readonly number[],
): Promise<(draws: readonly (readonly number[])[]) => CircuitResult[]> {
  const toolchain = (engine === 'wasm' ? WASM_TOOLCHAIN : await nativeToolchain(1)) as Toolchain<Kernel>;
  const lanes = toolchain.vectorBytes / 8;
  const { plan, forward, reverse } = circuitPrograms(circuit, [{ memory: 'out', start: 0, nodes: outputs }]);
  const kernels = await Promise.all(
    [forward, ...(weights ? [reverse] : [])].map((write) => toolchain.compile(write, '')),
  );
  const outBytes = 8 * lanes * outputs.length;
  const bytes: Record<string, number> = {
    ...circuitBytes(plan, 0, lanes),
    out: outBytes,
    [adjointsOf('out')]: outBytes,
  };
  const { starts, end } = extend(
    { starts: {}, end: Math.max(...kernels.map(({ ownBytes }) => ownBytes)) },
    bytes,
  );
  const runtime = toolchain.newRuntime();
  const memory = runtime.reserve(end);
  copyInto(memory, starts.circuitTable, plan.table);
  const [values, adjoints, out, seeds] = ['circuitValues', 'circuitAdjoints', 'out', adjointsOf('out')].map(
    (name) => new Float64Array(memory.buffer, memory.byteOffset + starts[name], bytes[name] / 8),
  );
  weights?.forEach((weight, at) => seeds.fill(weight, at * lanes, (at + 1) * lanes));
  const entries = kernels.map((kernel) => runtime.bind(kernel, { ...starts, table: starts.circuitTable }));

  return (draws) => {
    const results: CircuitResult[] = [];
    const faults = inPacks(plan, draws.length, lanes, (pack, effort) => {
      for (let lane = 0; lane < lanes; lane++) {
        const draw = draws[pack[Math.min(lane, pack.length - 1)]];
        draw.forEach((value, at) => (values[(FIRST_PARAMETER + at) * lanes + lane] = value));
      }
      entries[0].forward(effort, 1);
      entries.at(1)?.reverse(effort, 1);
      pack.forEach((draw, lane) => {
        const gradient =
          weights && tabulate(plan.parameters, (at) => adjoints[(FIRST_PARAMETER + at) * lanes + lane]);
        results[draw] = { values: outputs.map((_, at) => out[at * lanes + lane]), gradient };
      });
      return values;
    });
    return results.map((result, draw) => ({ ...result, fault: plan.faults[faults[draw]] }));
  };
}

export async function runCircuit(
  engine: 'wasm' | 'native',
  circuit: Circuit,
  outputs: readonly Node[],
  draws: readonly (readonly number[])[],
  weights?: readonly number[],
): Promise<CircuitResult[]> {
  return (await compileCircuit(engine, circuit, outputs, weights))(draws);
}

// Runs a circuit with no filter after it, and hands its outputs to the host.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { tabulate } from '../../../numerics/linear-algebra.js';
import { throwIfCancelled } from '../../../runtime/errors.js';
import { FIRST_PARAMETER, STATUS_SLOT } from '../../circuit/layout.js';
import { VALUES } from '../../circuit/listed.js';
import type { CircuitOutput, CircuitTask } from '../../engine.js';
import { copyInto, extend } from './arrangement.js';
import { circuitBytes, inPacks } from './draws.js';
import type { Kernel, Runtime } from './runtime.js';

/** Ctrl-C is heard after so many draws. */
const DRAWS_AT_ONCE = 256;

export async function runCircuit<Compiled extends Kernel>(
  runtime: Runtime<Compiled>,
  forward: Compiled,
  lanes: number,
  { circuit: { plan }, draws, output, signal }: CircuitTask,
): Promise<CircuitOutput> {
  const bytes: Record<string, number> = {
    ...circuitBytes(plan, 1, lanes),
    [output.memory]: output.size * lanes * Float64Array.BYTES_PER_ELEMENT,
  };
  const { starts, end } = extend({ starts: {}, end: forward.ownBytes }, bytes);
  const memory = runtime.reserve(end);
  copyInto(memory, starts.circuitTable, plan.table);
  const [slots, written] = [VALUES.name, output.memory].map(
    (name) =>
      new Float64Array(
        memory.buffer,
        memory.byteOffset + starts[name],
        bytes[name] / Float64Array.BYTES_PER_ELEMENT,
      ),
  );
  const values = tabulate(output.size, () => new Float64Array(draws.length));
  const faults = new Int32Array(draws.length);
  for (let first = 0; first < draws.length; first += DRAWS_AT_ONCE) {
    await nextTurn();
    throwIfCancelled(signal);
    const entries = runtime.bind(forward, { ...starts, table: starts.circuitTable });
    const found = inPacks(plan, Math.min(DRAWS_AT_ONCE, draws.length - first), lanes, (pack, effort) => {
      // Spare lanes repeat the last draw, so that they compute nothing slow or undefined.
      for (let lane = 0; lane < lanes; lane++) {
        const draw = draws[first + pack[Math.min(lane, pack.length - 1)]];
        draw.forEach((value, at) => (slots[(FIRST_PARAMETER + at) * lanes + lane] = value));
      }
      entries.forward(effort, 1);
      for (let at = 0; at < values.length; at++)
        for (let lane = 0; lane < pack.length; lane++)
          values[at][first + pack[lane]] = written[at * lanes + lane];
      return slots.subarray(STATUS_SLOT * lanes, (STATUS_SLOT + 1) * lanes);
    });
    faults.set(found, first);
  }
  return { values, faults };
}

import compile from 'watr/compile';
import { fusedProgram } from '../../fused/recursions/program.js';
import type { Shape } from '../../fused/shape.js';
import { emitWasm, type WasmText } from './emit.js';

/** A compiled program. Threads that are sent it share its machine code. */
export interface WasmKernel extends Omit<WasmText, 'tree'> {
  readonly module: WebAssembly.Module;
}

export function compileKernel(shape: Shape): WasmKernel {
  const { tree, constants, freeFrom } = emitWasm(fusedProgram(shape));
  const binary = compile(tree) as Uint8Array<ArrayBuffer>;
  return { module: new WebAssembly.Module(binary), constants, freeFrom };
}

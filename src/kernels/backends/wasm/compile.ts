import { randomUUID } from 'node:crypto';
import compile from 'watr/compile';
import type { Program } from '../../codegen/builder.js';
import { FORMATS, realsIn } from '../../precision.js';
import type { Kernel } from '../processor/runtime.js';
import { emitWasm, VECTOR_BYTES } from './emit.js';

/** Threads that are sent it share its machine code. */
export interface WasmKernel extends Kernel {
  /** By which a worker knows it again. */
  readonly id: string;
  readonly module: WebAssembly.Module;
  /** To be copied to address 0. */
  readonly constants: Uint8Array;
}

export function compileKernel(program: Program): WasmKernel {
  const { tree, constants, freeFrom } = emitWasm(program);
  const module = new WebAssembly.Module(compile(tree) as Uint8Array<ArrayBuffer>);

  const lanes = VECTOR_BYTES / FORMATS[program.precision].bytes;
  const bytes = new Uint8Array(constants.length * VECTOR_BYTES);
  const vectors = realsIn(bytes.buffer, 0, constants.length * lanes, program.precision);
  constants.forEach((value, index) => vectors.fill(value, index * lanes, (index + 1) * lanes));
  return { id: randomUUID(), module, constants: bytes, ownBytes: freeFrom };
}

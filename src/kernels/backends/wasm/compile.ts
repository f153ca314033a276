import { randomUUID } from 'node:crypto';
import compile from 'watr/compile';
import { builtOnce } from '../../../runtime/files/built.js';
import type { Program } from '../../codegen/builder.js';
import { FORMATS, realsIn } from '../../precision.js';
import type { Kernel } from '../processor/runtime.js';
import { emitWasm, VECTOR_BYTES } from './emit.js';

/** Threads that are sent it share its machine code. */
export interface WasmKernel extends Kernel {
  /** The name by which a worker knows the kernel again. */
  readonly id: string;
  readonly module: WebAssembly.Module;
  /** These bytes are to be copied to address 0. */
  readonly constants: Uint8Array;
}

/** A kernel as plain data, which can be kept on the disk. */
type Assembled = Omit<WasmKernel, 'id' | 'module'> & { readonly binary: Uint8Array<ArrayBuffer> };

function assemble(program: Program): Assembled {
  const { tree, constants, freeFrom } = emitWasm(program);
  const binary = compile(tree) as Assembled['binary'];

  const lanes = VECTOR_BYTES / FORMATS[program.precision].bytes;
  const bytes = new Uint8Array(constants.length * VECTOR_BYTES);
  const vectors = realsIn(bytes.buffer, 0, constants.length * lanes, program.precision);
  constants.forEach((value, index) => vectors.fill(value, index * lanes, (index + 1) * lanes));
  return { binary, constants: bytes, ownBytes: freeFrom };
}

function load({ binary, constants, ownBytes }: Assembled): WasmKernel {
  // A copy is taken, since a view would bring all the bytes that it was read with to each worker.
  return {
    id: randomUUID(),
    module: new WebAssembly.Module(binary),
    constants: new Uint8Array(constants),
    ownBytes,
  };
}

export const compileKernel = (program: Program): WasmKernel => load(assemble(program));

export async function compileOnce(write: () => Program, key: string): Promise<WasmKernel> {
  return load(await builtOnce(['wasm', key], () => assemble(write())));
}

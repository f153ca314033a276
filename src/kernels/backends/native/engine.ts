import { cpus } from 'node:os';
import pLimit from 'p-limit';
import { builtOnce } from '../../../runtime/files/built.js';
import { checksum } from '../../../runtime/fingerprint.js';
import type { Program } from '../../codegen/builder.js';
import type { Engine } from '../../engine.js';
import { loadKoffi } from '../koffi.js';
import { openProcessorEngine, type ProcessorOptions, type Toolchain } from '../processor/engine.js';
import { obtainLibrary } from './cache.js';
import { compileLibrary, findCompiler } from './compiler.js';
import { loadFunctions, NativeRuntime, type NativeKernel } from './runtime.js';
import { emitNative } from './source.js';

/** The toolchain runs at most `threads` compilers at once. */
export async function nativeToolchain(threads: number): Promise<Toolchain<NativeKernel>> {
  const [compiler, koffi] = await Promise.all([findCompiler(), loadKoffi()]);
  const { vectorBytes } = compiler;
  const inTurn = pLimit(threads);

  async function compile(write: () => Program, key: string): Promise<NativeKernel> {
    const { source, scratch, entries, memories } = await builtOnce(['native', vectorBytes, key], () => {
      const program = write();
      const [entries, memories] = [program.entries, program.memories].map((list) =>
        list.map(({ name }) => name),
      );
      return { ...emitNative(program, vectorBytes), entries, memories };
    });
    const library = await obtainLibrary({
      key: checksum([compiler.key, cpus()[0]?.model, source].join('\n')),
      build: (path) => inTurn(() => compileLibrary(compiler, source, path)),
      load: (path) => void loadFunctions(koffi, path, entries),
    });
    return { library, entries, memories, ownBytes: scratch * vectorBytes };
  }

  return {
    name: 'native',
    compiler: compiler.version,
    vectorBytes,
    broadcasts: true,
    compile,
    newRuntime: () => new NativeRuntime(koffi),
    worker: new URL('./worker.js', import.meta.url),
  };
}

export async function openNativeEngine(options: ProcessorOptions): Promise<Engine> {
  return openProcessorEngine(await nativeToolchain(options.threads), options);
}

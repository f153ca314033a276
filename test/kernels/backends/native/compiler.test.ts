import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { compileLibrary, findCompiler } from '../../../../src/kernels/backends/native/compiler.js';
import { EngineFailedError } from '../../../../src/kernels/failures.js';
import { scratchFolder } from '../../../support/folders.js';
import { describeWith, program } from '../../../support/requirements.js';

afterEach(() => vi.unstubAllEnvs());

/** A compiler that runs these lines, in a folder whose name a shell would split. */
function compilerThat(...lines) {
  const path = join(scratchFolder({ 'my $tools/cc': ['#!/bin/sh', ...lines].join('\n') }), 'my $tools/cc');
  chmodSync(path, 0o755);
  vi.stubEnv('CC', path);
  return findCompiler();
}
const defines = (...names) => names.map((name) => `echo "#define ${name} 1"`).join(';');

describeWith(program('sh'), 'the C compiler', () => {
  it('gives the width of the vectors, and a key that differs between processors', async () => {
    const found = [];
    for (const extras of [[], ['__AVX__'], ['__AVX__', '__AVX512F__']])
      found.push(await compilerThat(defines('__GNUC__', ...extras)));
    expect(found.map(({ vectorBytes }) => vectorBytes)).toEqual([16, 32, 64]);
    expect(new Set(found.map(({ key }) => key)).size).toBe(3);
  });

  it('is given only the flags that it knows', async () => {
    const { command } = await compilerThat(
      'case "$*" in *-march*|*-mllvm*) exit 1; esac',
      defines('__GNUC__', '__clang__'),
    );
    expect(command).toContain('-mcpu=native');
    expect(command.join(' ')).not.toMatch(/-march|-mllvm/);
  });

  it('is refused with the reason where it will not do', async () => {
    await expect(compilerThat('echo no licence >&2; exit 1')).rejects.toThrow(
      'does not run. It said: no licence',
    );
    await expect(compilerThat(defines('__TINYC__'))).rejects.toThrow('is neither gcc nor clang');
  });

  it('is given up when it hangs, so that auto can go on', async () => {
    const compiler = await compilerThat('case "$*" in *-shared*) exec sleep 60;; esac', defines('__GNUC__'));
    vi.stubEnv('REGIMELAB_COMPILER_SECONDS', '0.1');
    for (const call of [
      () => compileLibrary(compiler, '', 'kernel.so'),
      () => compilerThat('exec sleep 60'),
    ]) {
      const failure = await call().catch((error) => error);
      expect(failure).toBeInstanceOf(EngineFailedError);
      expect(failure.message).toContain('had not finished after 0.1 s');
    }
    vi.stubEnv('REGIMELAB_COMPILER_SECONDS', 'long');
    await expect(findCompiler()).rejects.toThrow('REGIMELAB_COMPILER_SECONDS: expected a number');
  });

  it('fails as an engine does, so that auto can go on', async () => {
    const compiler = await compilerThat(
      'case "$*" in *-shared*) echo no linker >&2; exit 1; esac',
      defines('__GNUC__'),
    );
    const failure = await compileLibrary(compiler, '', 'kernel.so').catch((error) => error);
    expect(failure).toBeInstanceOf(EngineFailedError);
    expect(failure.message).toContain('failed. It said: no linker');
  });
});

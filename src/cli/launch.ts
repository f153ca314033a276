// Loads the command line quickly. In a built package that is one script (scripts/bundle.js), and V8's compiled form of
// it is kept in the cache.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import { readBuilt, keepBuilt } from '../runtime/files/built.js';
import { buildStamp } from '../runtime/package.js';
import type { Terminal } from './terminal.js';

type Main = typeof import('./main.js');
type Bundle = (module: { exports?: Main }, require: NodeRequire, bundleUrl: string) => void;

export async function launch(words: readonly string[], terminal: Terminal): Promise<number> {
  if (buildStamp() === undefined) return (await import('./main.js')).main(words, terminal);

  const url = new URL('./bundle.cjs', import.meta.url);
  // V8 compiles only the functions that have run, so each command has a cached form of its own.
  const key = ['script', process.execArgv, /^[a-z]*/.exec(words[0] ?? '')![0]];
  const cachedData = readBuilt(key);
  const source = `(function (module, require, bundleUrl) {${readFileSync(url, 'latin1')}\n})`;
  const script = new Script(source, { filename: url.href, cachedData });
  const module: Parameters<Bundle>[0] = {};
  (script.runInThisContext() as Bundle)(module, createRequire(url), url.href);

  const code = await module.exports!.main(words, terminal);
  const didWork = code === 0 && !words.some((word) => word === '--help' || word === '-h');
  if (didWork && (!cachedData || script.cachedDataRejected)) await keepBuilt(key, script.createCachedData());
  return code;
}

// This folder opens the engine that the user asks for. `auto.ts` times the candidates where the choice is left to it,
// and the checks beside it hold a device or float32 against known answers before results are trusted.
import { InputError } from '../../runtime/errors.js';
import { defaultThreads, MAX_THREADS } from '../../runtime/threads.js';
import { ENGINE_NAMES, type Engine, type EngineOptions } from '../engine.js';
import { PRECISIONS } from '../precision.js';
import { openAuto, type Circumstances } from './auto.js';
import { checkedAgainstFloat64 } from './float32-check.js';
import { OPENERS } from './openers.js';
import { checkedAgainstWasm } from './sweep-check.js';

/** Chooses `wasm` in place of `auto`, since work on one series is over there before another engine has started. */
export function forOneSeries<Options extends EngineOptions>(options: Options): Options {
  return { ...options, engine: !options.engine || options.engine === 'auto' ? 'wasm' : options.engine };
}

/** Opens an engine, which the caller closes. `auto` is the one that is fastest on a large experiment. */
export function openEngine(options: EngineOptions = {}): Promise<Engine> {
  return openEngineFor(options, {});
}

/** An engine that is asked for by name never gives way to another. */
export async function openEngineFor(options: EngineOptions, circumstances: Circumstances): Promise<Engine> {
  const { engine: name = 'auto', threads = defaultThreads(), precision } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new InputError(`threads: expected a whole number from 1 to ${MAX_THREADS}, got ${threads}.`);
  }
  if (name !== 'auto' && !ENGINE_NAMES.includes(name)) {
    throw new InputError(`engine: expected auto, ${ENGINE_NAMES.join(', ')}, got "${name}".`);
  }
  if (precision !== undefined && !PRECISIONS.includes(precision)) {
    throw new InputError(`precision: expected ${PRECISIONS.join(' or ')}, got "${precision}".`);
  }
  if (name === 'tensor') {
    if (precision === 'float64')
      throw new InputError('The tensor engine has only float32. Choose another for float64.');
    return OPENERS.tensor({ threads });
  }

  const request = { threads, precision, signal: circumstances.signal };
  const opened = await (name === 'auto' ? openAuto(request, circumstances) : OPENERS[name](request));
  const engine = opened.info.name === 'opencl' ? checkedAgainstWasm(opened) : opened;
  return precision === 'float32' ? checkedAgainstFloat64(engine) : engine;
}

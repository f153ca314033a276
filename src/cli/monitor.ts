import type { Monitoring } from '../runtime/progress.js';
import { describeEngine, openEngine } from '../kernels/selection/choose.js';
import type { Engine, EngineOptions } from '../kernels/engine.js';
import { progressBar, progressLog } from './progress.js';
import type { Terminal } from './terminal.js';

export function warn(terminal: Terminal, message: string): void {
  terminal.stderr.write(`warning: ${message}\n`);
}

/** Opens the engine, says which it is, and closes it when the work ends. */
export async function withEngine<Result>(
  options: EngineOptions,
  terminal: Terminal,
  work: (engine: Engine) => Promise<Result>,
): Promise<Result> {
  const engine = await openEngine(options);
  try {
    terminal.stderr.write(`Engine: ${describeEngine(engine.info)}\n`);
    return await work(engine);
  } finally {
    await engine.close();
  }
}

/** Shows the work's progress, with the time left, and its warnings on standard error. */
export async function withProgress<Result>(
  terminal: Terminal,
  work: (monitoring: Monitoring) => Promise<Result>,
): Promise<Result> {
  const display = terminal.stderr.isTTY ? progressBar(terminal.stderr) : progressLog(terminal.stderr);
  function onWarning(message: string): void {
    display.makeRoom();
    warn(terminal, message);
  }

  try {
    return await work({ onProgress: display.show, onWarning, signal: terminal.signal });
  } finally {
    display.close();
  }
}

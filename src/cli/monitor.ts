import type { Monitoring } from '../runtime/progress.js';
import type { Job } from '../kernels/selection/job.js';
import { describeEngine } from '../kernels/selection/openers.js';
import { usingEngine } from '../kernels/selection/using-engine.js';
import type { Engine, EngineOptions } from '../kernels/engine.js';
import { progressBar, progressLog } from './progress.js';
import type { Terminal } from './terminal.js';

export function warn(terminal: Terminal, message: string): void {
  terminal.stderr.write(`warning: ${message}\n`);
}

/** Opens the engine, says which it is, and closes it when the work ends. The work may begin again on another. */
export function withEngine<Result>(
  { job, ...options }: EngineOptions & { readonly job?: Job },
  terminal: Terminal,
  work: (engine: Engine) => Promise<Result>,
): Promise<Result> {
  const announced = (engine: Engine): Promise<Result> => {
    terminal.stderr.write(`Engine: ${describeEngine(engine.info)}\n`);
    return work(engine);
  };
  return usingEngine(options, announced, {
    job,
    signal: terminal.signal,
    onWarning: (message) => warn(terminal, message),
  });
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

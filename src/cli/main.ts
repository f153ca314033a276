// This is the command line. Each file of `commands/` declares a command's options, and loads its file in `handlers/`
// only when it runs. Here an error becomes one message and an exit code.
import yargs, { type Argv } from 'yargs';
import { CancelledError, EngineUnavailableError, InputError } from '../runtime/errors.js';
import { packageVersion } from '../runtime/package.js';
import type { Command } from './command.js';
import { benchCommand } from './commands/bench.js';
import { checkCommand } from './commands/check.js';
import { enginesCommand } from './commands/engines.js';
import { estimateCommand } from './commands/estimate.js';
import { filterCommand } from './commands/filter.js';
import { importCommand } from './commands/import.js';
import { initCommand } from './commands/init.js';
import { mergeCommand } from './commands/merge.js';
import { reportCommand } from './commands/report.js';
import { runCommand } from './commands/run.js';
import { sampleCommand } from './commands/sample.js';
import { serveCommand } from './commands/serve.js';
import { simulateCommand } from './commands/simulate.js';
import { solveCommand } from './commands/solve.js';
import { submitCommand } from './commands/submit.js';
import type { Terminal } from './terminal.js';
import { describeMisuse } from './usage.js';

const COMMANDS: readonly Command[] = [
  initCommand,
  runCommand,
  reportCommand,
  checkCommand,
  sampleCommand,
  mergeCommand,
  submitCommand,
  solveCommand,
  simulateCommand,
  filterCommand,
  estimateCommand,
  importCommand,
  serveCommand,
  enginesCommand,
  benchCommand,
];

/** A command line that yargs refused. */
class Misuse extends Error {}

function exitCode(error: unknown): number {
  if (error instanceof InputError || error instanceof EngineUnavailableError) return 2;
  return error instanceof CancelledError ? 130 : 1;
}

/** yargs lays a command's help out before every run, in case that fails. That takes as long as a small job. */
function skipHelpInAdvance(parser: Argv): void {
  const internals = parser as { getInternalMethods?(): { getUsageInstance(): object } };
  Object.assign(internals.getInternalMethods?.().getUsageInstance() ?? {}, { cacheHelpMessage() {} });
}

/** Runs the command that the words name. Returns the help or the version if that was asked for instead. */
async function dispatch(words: readonly string[], terminal: Terminal): Promise<string> {
  const parser = COMMANDS.reduce((partial, command) => command(partial, terminal), yargs())
    .scriptName('regimelab')
    .usage(
      '$0 <command>\n\nFilters, smoothers and Monte-Carlo experiments for Markov regime-switching models.',
    )
    .example('$0 run paper/filters', "the paper's comparison of filters")
    .example('$0 init my-study', 'a small model and config to start from')
    .example('$0 run --help', "a command's options")
    .version(packageVersion())
    .alias('help', 'h')
    .locale('en')
    .wrap(100)
    .strict()
    .demandCommand(1)
    .exitProcess(false)
    .fail((message: string | null, error: Error | undefined) => {
      if (error && error.name !== 'YError') throw error;
      throw new Misuse(message ?? error?.message);
    });

  skipHelpInAdvance(parser);
  let printed = '';
  await parser.parseAsync([...words], {}, (_error, _options, output) => {
    printed = output;
  });
  return printed;
}

async function runCommandLine(words: readonly string[], terminal: Terminal): Promise<void> {
  try {
    const printed = await dispatch(words[0] === 'help' ? [...words.slice(1), '--help'] : words, terminal);
    if (printed) terminal.stdout.write(`${printed}\n`);
  } catch (error) {
    if (!(error instanceof Misuse)) throw error;
    const help = await dispatch([...words.slice(0, 1), '--help'], terminal);
    throw new InputError(describeMisuse(error.message, words, help));
  }
}

/** Runs one command line, and returns its exit code. */
export async function main(words: readonly string[], terminal: Terminal): Promise<number> {
  try {
    await runCommandLine(words, terminal);
    return 0;
  } catch (error) {
    const detail =
      error instanceof Error ? (process.env.REGIMELAB_DEBUG ? error.stack : error.message) : error;
    terminal.stderr.write(`regimelab: ${String(detail)}\n`);
    return exitCode(error);
  }
}

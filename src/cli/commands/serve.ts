import type { Command } from '../command.js';

export const serveCommand: Command = (parser, terminal) =>
  parser.command(
    'serve',
    'Answer JSON-RPC requests, for programs in other languages',
    (command) => command.example('$0 serve < requests.jsonl', 'one answer a line, until the input ends'),
    async () => (await import('../handlers/serve.js')).handleServe(terminal),
  );

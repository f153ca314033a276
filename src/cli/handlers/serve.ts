import { addAbortSignal } from 'node:stream';
import { throwIfCancelled } from '../../runtime/errors.js';
import { warn } from '../monitor.js';
import { answerLine, readLines } from '../serve/protocol.js';
import { Server } from '../serve/server.js';
import type { Terminal } from '../terminal.js';

/** Answers each line of standard input in turn, until the input closes or the reader of the answers leaves. */
export async function handleServe(terminal: Terminal): Promise<void> {
  const { stdin = process.stdin, stdout, signal } = terminal;
  const server = new Server({ signal, onWarning: (message) => warn(terminal, message) });
  try {
    for await (const line of readLines(addAbortSignal(signal, stdin))) {
      const answer = await answerLine(line, server.call);
      if (answer !== undefined && (await new Promise((done) => stdout.write(`${answer}\n`, done)))) return;
    }
  } catch (error) {
    throwIfCancelled(signal);
    throw error;
  } finally {
    await server.close();
  }
}

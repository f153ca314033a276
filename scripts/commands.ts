import { Writable } from 'node:stream';
import { main } from '../src/cli/main.js';

async function helpOf(...words: string[]): Promise<string> {
  let text = '';
  const stdout = new Writable({
    write(chunk: Buffer, _encoding, done): void {
      text += chunk.toString();
      done();
    },
  });
  await main([...words, '--help'], { stdout, stderr: process.stderr, signal: new AbortController().signal });
  return text.trimEnd();
}

const fenced = (text: string): string => `\`\`\`text\n${text}\n\`\`\``;

/** The text of docs/commands.md. */
export async function commandsPage(): Promise<string> {
  const overview = await helpOf();
  const [list] = overview.split('Commands:\n')[1].split('\n\n');
  const blocks = [
    '# Commands',
    'What `--help` prints. `npm run commands` writes this page.',
    fenced(overview),
  ];
  for (const [, name] of list.matchAll(/^ {2}regimelab (\w+)/gm))
    blocks.push(`## ${name}`, fenced(await helpOf(name)));
  return `${blocks.join('\n\n')}\n`;
}

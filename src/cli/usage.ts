import { closestName, quote, unknownName } from '../runtime/names.js';

/** Every command in the main help. */
const commandsIn = (help: string): string[] =>
  [...help.slice(0, help.indexOf('Options:')).matchAll(/^ {2}regimelab (\w+)/gm)].map((match) => match[1]);

/** Every option that a command's help lists. */
const flagsIn = (help: string): string[] => help.match(/(?<=^ +(?:-\S+, )*)--[\w-]+/gm) ?? [];

function describeUnknown(name: string, words: readonly string[], help: string): string {
  const flag = words.map((word) => word.split('=')[0]).find((word) => word.replace(/^--?/, '') === name);
  if (!flag?.startsWith('-'))
    return `${quote(name)} is one argument too many. Put quotes around a value with spaces.`;
  const closest = closestName(`--${name}`, flagsIn(help));
  return `unknown option ${flag}.${closest ? ` Did you mean ${closest}?` : ''}`;
}

function reword(complaint: string, words: readonly string[], help: string): string {
  if (complaint.startsWith('Not enough non-option'))
    return `an argument is missing from "${help.split('\n')[0]}".`;
  const [, bare] = /^Not enough arguments following: (.*)/.exec(complaint) ?? [];
  if (bare) return `--${bare} needs a value.`;
  const [, required] = /^Missing required argument: (.*)/.exec(complaint) ?? [];
  if (required) return `--${required} is needed.`;
  const [, dependent, needed] = /^Missing dependent arguments:\s+(\S+) -> (\S+)/.exec(complaint) ?? [];
  if (dependent) return `--${dependent} needs --${needed}.`;
  const [, choice, given, choices] = /Argument: (.*), Given: (.*), Choices: (.*)/.exec(complaint) ?? [];
  if (choice) return `--${choice} takes one of ${choices.replaceAll('"', '')}, not ${given}.`;
  const [, unknown] = /^Unknown arguments?: ([^,]*)/.exec(complaint) ?? [];
  if (unknown) return describeUnknown(unknown, words, help);
  return complaint.replace(/\s+/g, ' ').replace(/\.?$/, '.');
}

/**
 * Puts a complaint of yargs in the user's terms, on one line. `help` is what the first word followed by
 * `--help` prints: the command's help, or the main one if there is no such command.
 */
export function describeMisuse(complaint: string, words: readonly string[], help: string): string {
  const [command] = words;
  if (help.split(/\s/)[1] === command)
    return `${reword(complaint, words, help)} See regimelab ${command} --help.`;
  const named = words.length > 0 && !command.startsWith('-');
  const reason = named ? unknownName('command', command, commandsIn(help)) : 'name a command first.';
  return `${reason} See regimelab --help.`;
}

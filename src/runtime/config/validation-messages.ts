// Chooses one of zod's findings, and puts it in words for someone who has never heard of zod.

import type { z } from 'zod';
import { counted, quote, unknownName } from '../names.js';
import { withCommas } from '../sizes.js';

type Issue = z.core.$ZodIssue;

const TYPE_NAMES = new Map([
  ['string', 'text'],
  ['number', 'a number'],
  ['int', 'a whole number'],
  ['boolean', 'true or false'],
  ['array', 'a list'],
  ['tuple', 'a list'],
  ['object', 'keys with values'],
  ['record', 'keys with values'],
  ['null', 'nothing'],
]);

function describeValue(value: unknown): string {
  if (value === null || value === undefined) return 'nothing';
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'keys with values';
  return String(value);
}

function describeBound(origin: string, bound: number | bigint): string {
  if (origin === 'array') return counted(Number(bound), 'entry', 'entries');
  return origin === 'string' ? counted(Number(bound), 'character') : withCommas(Number(bound));
}

function describeChoices(given: unknown, choices: readonly unknown[]): string {
  const names = choices.map(String);
  return typeof given === 'string'
    ? unknownName('value', given, names)
    : `expected ${names.join(' or ')}, but found ${describeValue(given)}.`;
}

/** Our wording for zod's own findings. A message that the schema states is kept. */
export function wordIssue(issue: z.core.$ZodRawIssue): string | undefined {
  const found = describeValue(issue.input);
  const size = Array.isArray(issue.input) ? issue.input.length : found;
  switch (issue.code) {
    case 'unrecognized_keys':
      return unknownName('key', issue.keys[0], Object.keys((issue.inst as z.ZodObject).shape));
    case 'invalid_type':
      return `expected ${TYPE_NAMES.get(issue.expected) ?? issue.expected}, but found ${found}.`;
    case 'invalid_value':
      return describeChoices(issue.input, issue.values);
    case 'too_small':
      return `expected ${issue.inclusive === false ? 'more than' : 'at least'} ${describeBound(issue.origin, issue.minimum)}, but found ${size}.`;
    case 'too_big':
      return issue.inclusive === false
        ? `expected less than ${describeBound(issue.origin, issue.maximum)}, but found ${size}.`
        : `the limit is ${describeBound(issue.origin, issue.maximum)}, but found ${size}.`;
    case 'invalid_union':
      return describeUnion(issue, found);
    default:
      return undefined;
  }
}

function describeUnion(issue: z.core.$ZodRawIssue<z.core.$ZodIssueInvalidUnion>, found: string): string {
  if (issue.discriminator !== undefined && Array.isArray(issue.options)) {
    // zod looks for a discriminator only in an object.
    const given = issue.input as Record<string, unknown>;
    return describeChoices(given[issue.discriminator], issue.options);
  }
  const forms = new Set(issue.errors.flatMap((branch) => expectedForms(branch[0])));
  return forms.size > 0 ? `expected ${[...forms].join(' or ')}, but found ${found}.` : `cannot use ${found}.`;
}

/** What was wanted, if the value is of the wrong kind altogether; else nothing. */
function expectedForms(issue: Issue): string[] {
  if (issue.path.length > 0) return [];
  if (issue.code === 'invalid_type') return [TYPE_NAMES.get(issue.expected) ?? issue.expected];
  if (issue.code === 'invalid_value') return issue.values.map(describeValue);
  if (issue.code !== 'invalid_union') return [];
  const forms = issue.errors.map((branch) => expectedForms(branch[0]));
  return forms.every((form) => form.length > 0) ? forms.flat() : [];
}

/** The one issue to report. A misspelt key comes first, since it also makes the right one go missing. */
export function mainIssue(issues: readonly Issue[]): Issue {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code !== 'invalid_union') return issue;

  const plausible = issue.errors.filter((branch) => expectedForms(branch[0]).length === 0);
  if (plausible.length === 0) return issue;
  const inner = mainIssue(plausible.reduce((best, branch) => (branch.length < best.length ? branch : best)));
  return { ...inner, path: [...issue.path, ...inner.path] };
}

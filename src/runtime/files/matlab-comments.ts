const BLOCK_MARK = /^\s*[%#]([{}])\s*$/;

/** Empties the lines between `%{` and `%}`, which may nest. */
export function withoutBlockComments(lines: readonly string[]): string[] {
  let depth = 0;
  return lines.map((line) => {
    const mark = BLOCK_MARK.exec(line)?.[1];
    if (mark) depth = Math.max(0, depth + (mark === '{' ? 1 : -1));
    return depth > 0 ? '' : line;
  });
}

import stringWidth from 'string-width';

/** Text on one line, without the control characters that would steer a terminal or break XML. */
export function printable(text: string): string {
  return text
    .replaceAll(/[\t\n\r\u2028\u2029]+/g, ' ')
    .replaceAll(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu, '\ufffd');
}

/** Escapes text for HTML and SVG, as content or as an attribute in double quotes. */
export function escapeMarkup(text: string): string {
  return printable(text)
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
}

/** The text's width in terminal columns. The library is slow, and nearly all text is ASCII. */
export function textWidth(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export function widest(texts: readonly string[], measure: (text: string) => number = textWidth): number {
  return texts.reduce((width, text) => Math.max(width, measure(text)), 0);
}

/** Breaks at spaces, and within a word only where it is wider than a line. */
export function wrapText(
  text: string,
  width: number,
  measure: (text: string) => number = textWidth,
): string[] {
  if (measure(text) <= width) return [text];
  const lines: string[] = [];
  for (const word of text.split(' ').flatMap((whole) => breakWord(whole, width, measure))) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && measure(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

function breakWord(word: string, width: number, measure: (text: string) => number): string[] {
  if (measure(word) <= width) return [word];
  const pieces = [''];
  for (const character of word.match(/\P{M}\p{M}*|\p{M}+/gu) ?? []) {
    const last = pieces.length - 1;
    if (pieces[last] === '' || measure(pieces[last] + character) <= width) pieces[last] += character;
    else pieces.push(character);
  }
  return pieces;
}

/** Gives out names that are safe for files and anchors, and never the same twice. */
export function createSlugger(fallback: string): (text: string) => string {
  const taken = new Set<string>();
  return (text) => {
    const words = text.toLowerCase().match(/[a-z0-9]+/g) ?? [fallback];
    const stem = words.join('-').slice(0, 80);
    let slug = stem;
    for (let count = 2; taken.has(slug); count++) slug = `${stem}-${count}`;
    taken.add(slug);
    return slug;
  };
}

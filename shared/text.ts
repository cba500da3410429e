// Controls, line and paragraph separators, and the marks that reverse the direction of text.
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Makes text from a modem, a peer or a file safe to show on one line: bounded, with controls written out. */
export function printable(text: string, maxLength = 500): string {
  const shown = text.slice(0, maxLength).replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code <= 0xff ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16).padStart(4, '0')}`;
  });
  return text.length > maxLength ? `${shown}…` : shown;
}

export function isPrintable(text: string): boolean {
  return text.search(UNPRINTABLE) < 0;
}

/** The colours are set in style.css, which also has a dark scheme. */
export const ACCENT = 'var(--accent)';
export const INK = 'var(--ink)';
export const MUTED = 'var(--muted)';

export function colourAt(index: number): string {
  return `var(--colour-${index + 1})`;
}

export function barOpacity({ partial }: { partial: boolean }): number {
  return partial ? 0.35 : 0.85;
}

const FONT_SIZE = 12;
/** A generous width for a digit or a Latin letter, in pixels. */
const CHARACTER_WIDTH = 7;

export const STYLE = { fontSize: `${FONT_SIZE}px`, fontFamily: 'inherit', overflow: 'visible' };
export const TIP = { fill: 'var(--card)', stroke: 'var(--line)', lineWidth: 22, lineHeight: 1.3 };

const ruler = document.createElement('canvas').getContext('2d');

export function textWidth(text: string): number {
  if (!ruler) return text.length * CHARACTER_WIDTH;
  ruler.font = `${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

/** Cuts from the middle, since URLs and paths often differ only at their ends. */
export function fitText(text: string, width: number): string {
  const line = text.replace(/\s+/g, ' ');
  if (textWidth(line) <= width) return line;
  const characters = [...line];
  for (let half = Math.min(characters.length, width) >> 1; half > 0; half--) {
    const cut = [...characters.slice(0, half), '…', ...characters.slice(-half)].join('');
    if (textWidth(cut) <= width) return cut;
  }
  return '…';
}

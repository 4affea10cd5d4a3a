import { grouped, marginText } from '../../common/numbers.js';
import type { Figure } from './model.js';

/** Only an exact amount keeps its fraction. */
export function estimateText({ estimate, lower, upper }: Figure): string {
  return grouped(lower === upper ? Number(estimate.toFixed(2)) : Math.round(estimate));
}

export function figureText(figure: Figure): string {
  return `${estimateText(figure)} ${marginText(figure)}`.trim();
}

/** A share that is there at all never reads as none. */
export function percentText(share: number): string {
  return share > 0 && share < 0.005 ? '<1%' : `${Math.round(share * 100)}%`;
}

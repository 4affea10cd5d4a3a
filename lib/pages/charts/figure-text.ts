import { grouped, marginText } from '../../common/numbers.js';
import type { Figure } from './model.js';

const SIGNIFICANT_DIGITS = 6;
const LEAST_DECIMALS = 2;

/** Drops the noise of adding floats, but never the whole of a small amount, nor the cents of a large one. */
function trimmed(amount: number): number {
  const isLarge = Math.abs(amount) >= 10 ** (SIGNIFICANT_DIGITS - LEAST_DECIMALS);
  return Number(isLarge ? amount.toFixed(LEAST_DECIMALS) : amount.toPrecision(SIGNIFICANT_DIGITS));
}

/** Only an exact amount keeps its fraction. */
export function estimateText({ estimate, lower, upper }: Figure): string {
  return grouped(lower === upper ? trimmed(estimate) : Math.round(estimate));
}

export function figureText(figure: Figure): string {
  return `${estimateText(figure)} ${marginText(figure)}`.trim();
}

/** A share that is there at all never reads as none. */
export function percentText(share: number): string {
  return share > 0 && share < 0.005 ? '<1%' : `${Math.round(share * 100)}%`;
}

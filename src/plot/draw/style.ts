// Colours and type. Every palette here stays distinct under the common kinds of colour blindness.

/** Arimo, which PNGs use, has the letter widths of the next three, so one layout serves everywhere. */
export const FONT_FAMILY = "Arimo, 'Liberation Sans', Arial, Helvetica, sans-serif";
export const FONT_SIZE = 11;

export const INK = '#1f2328';
export const MUTED = '#59636e';
export const NEUTRAL = '#aab0b6';
export const GRID = '#e4e7ea';
export const STRIPE = '#f4f5f7';

export const BLUE = '#0072b2';
export const ORANGE = '#e69f00';
export const VERMILION = '#d55e00';

/** The palette of Okabe and Ito, without black. */
export const CATEGORIES = [BLUE, ORANGE, '#009e73', '#cc79a7', '#56b4e9', VERMILION, '#f0e442'];

/** Sets the random levels apart from the covariates. */
export const GREYS = ['#c9cdd2', '#868d95', '#4d535a', '#e6e8ea', '#22262a'];

/** Negative is blue and positive is red in every picture. */
export const DIVERGING = { type: 'linear', scheme: 'burd', clamp: true } as const;
export const SEQUENTIAL = { type: 'linear', scheme: 'viridis', clamp: true } as const;

export type Sign = -1 | 0 | 1;

export function signColour(sign: Sign): string {
  return [BLUE, NEUTRAL, VERMILION][sign + 1];
}

/** The heat map's colours: one hue, so that lightness alone carries the value. */

import type { Theme } from "../app/theme";

type Rgb = readonly [number, number, number];

/** From the worst FIT to the best, which stands out more from its theme's background. */
const RAMPS: Record<Theme, readonly [Rgb, Rgb]> = {
  light: [
    [232, 242, 250],
    [8, 72, 133],
  ],
  dark: [
    [24, 42, 62],
    [125, 196, 242],
  ],
};

export function heatGradient(theme: Theme): string {
  return `linear-gradient(to right, ${heat(0, theme).background}, ${heat(1, theme).background})`;
}

/** Relative luminance, as WCAG defines it. */
function luminance(colour: readonly number[]): number {
  const [red = 0, green = 0, blue = 0] = colour.map((byte) =>
    byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/** A cell's colours for `share` from 0 to 1. Black or white, whichever contrasts more, always reaches 4.5 to 1. */
export function heat(share: number, theme: Theme): { background: string; color: string } {
  const within = Math.min(1, Math.max(0, share));
  const [worst, best] = RAMPS[theme];
  const mixed = worst.map((byte, place) => Math.round(byte + ((best[place] ?? 0) - byte) * within));
  return { background: `rgb(${mixed.join()})`, color: luminance(mixed) > 0.179 ? "#000" : "#fff" };
}

/** Where the scale starts: the round FIT below the worst one, but no lower than 50, so that good runs still differ. */
export function scaleStart(fitsPercent: readonly number[]): number {
  return Math.max(50, Math.min(90, Math.floor(Math.min(100, ...fitsPercent) / 10) * 10));
}

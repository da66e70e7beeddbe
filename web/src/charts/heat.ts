/** The heat map's colours: one hue, so that lightness alone carries the value. */

type Rgb = readonly [number, number, number];

const PALE: Rgb = [232, 242, 250];
const DEEP: Rgb = [8, 72, 133];

export const HEAT_GRADIENT = `linear-gradient(to right, rgb(${PALE.join()}), rgb(${DEEP.join()}))`;

/** Relative luminance, as WCAG defines it. */
function luminance(colour: readonly number[]): number {
  const [red = 0, green = 0, blue = 0] = colour.map((byte) =>
    byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/** A cell's colours for `share` from 0 to 1. Black or white, whichever contrasts more, always reaches 4.5 to 1. */
export function heat(share: number): { background: string; color: string } {
  const within = Math.min(1, Math.max(0, share));
  const mixed = PALE.map((pale, place) => Math.round(pale + ((DEEP[place] ?? 0) - pale) * within));
  return { background: `rgb(${mixed.join()})`, color: luminance(mixed) > 0.179 ? "#000" : "#fff" };
}

/** Where the scale starts: the round FIT below the worst one, but no lower than 50, so that good runs still differ. */
export function scaleStart(fitsPercent: readonly number[]): number {
  return Math.max(50, Math.min(90, Math.floor(Math.min(100, ...fitsPercent) / 10) * 10));
}

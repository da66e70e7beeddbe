import { theme } from "../app/theme";

const resolved = new Map<string, string>();

/** A colour of styles/tokens.css in the present theme, for a canvas, which cannot read CSS variables. */
export function colour(token: string): string {
  const key = `${theme.peek()} ${token}`;
  const value = resolved.get(key) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${token}`);
  resolved.set(key, value);
  return value;
}

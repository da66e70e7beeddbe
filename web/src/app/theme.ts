import { computed, signal } from "@preact/signals";
import { remembered } from "./remembered";

export type Theme = "light" | "dark";

const darkSystem = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = signal<Theme>(darkSystem.matches ? "dark" : "light");
darkSystem.addEventListener("change", ({ matches }) => (systemTheme.value = matches ? "dark" : "light"));

const chosenTheme = remembered<Theme | null>("theme", null, "localStorage");

export const theme = computed(() => chosenTheme.value ?? systemTheme.value);
theme.subscribe((name) => (document.documentElement.dataset.theme = name));

/** Going back to the system's theme follows the system again. */
export function toggleTheme(): void {
  const other = theme.value === "dark" ? "light" : "dark";
  chosenTheme.value = other === systemTheme.value ? null : other;
}

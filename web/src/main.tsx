import "uplot/dist/uPlot.min.css";
import "./styles/index.css";
import { render } from "preact";
import { followLinks } from "./app/router";
import { App } from "./shell/App";

followLinks();
// A canvas does not draw again when a font arrives, so the font comes first; failing that, the system's does.
await document.fonts.load('12px "Inter Variable"', "aΩ").catch(() => []);
render(<App />, document.body);

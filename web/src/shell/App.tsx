import { useEffect } from "preact/hooks";
import { staleSince } from "../live/rig";
import { followRig } from "../live/stream";
import { Banners } from "./Banners";
import { CurrentView } from "./CurrentView";
import { Navigation } from "./Navigation";
import { StatusBar } from "./StatusBar";

export function App() {
  useEffect(followRig, []);
  return (
    <div class={`app ${staleSince.value === undefined ? "" : "stale"}`}>
      <header class="masthead">
        <a class="skip button" href="#view">
          Skip to the view
        </a>
        <StatusBar />
        <Navigation />
        <Banners />
      </header>
      <main id="view" tabIndex={-1}>
        <CurrentView />
      </main>
    </div>
  );
}

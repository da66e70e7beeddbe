import { useEffect } from "preact/hooks";
import { followSession, session } from "../app/session";
import { staleSince } from "../live/rig";
import { followRig } from "../live/stream";
import { Empty } from "../ui/Empty";
import { SignIn } from "../views/access/SignIn";
import { Banners } from "./Banners";
import { CurrentView } from "./CurrentView";
import { Navigation } from "./Navigation";
import { StatusBar } from "./StatusBar";

function Console() {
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

export function App() {
  useEffect(followSession, []);
  if (!session.value) return <Empty title="Connecting to the server…" />;
  return session.value.user ? <Console /> : <SignIn />;
}

import { render } from "preact";

render(<h1>smarig</h1>, document.body);

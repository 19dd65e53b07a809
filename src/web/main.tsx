import { render } from "preact";

const root = document.getElementById("app");
if (root) render(<h1>Position Ledger</h1>, root);

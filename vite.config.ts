import { defineConfig } from "vite";

export default defineConfig({
  root: "src/web",
  // Relative, so that the dashboard also works under a proxy's path prefix.
  base: "./",
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
  build: {
    outDir: "../../dist/web",
    emptyOutDir: true,
    // The content security policy allows no inline code, so every asset stays a file.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
  },
});

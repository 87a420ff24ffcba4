// Bundles each widget into the Python package. With --compare, checks the committed bundles instead.
import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { build } from "esbuild";

const banner = "/* Generated from js/ by `npm run build`. Do not edit. */";
const widgets = ["editor", "lattice", "graph", "witness", "state", "panel", "controls", "card"];
const { outputFiles } = await build({
  entryPoints: [...widgets, "report"]
    .map((name) => ({ in: `src/${name}.ts`, out: name }))
    .concat({ in: "styles/index.css", out: "style" }),
  outdir: "../cvwidgets/render/static",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  banner: { js: banner, css: banner },
  write: false,
});

for (const { path, text } of outputFiles) {
  if (!process.argv.includes("--compare")) writeFileSync(path, text);
  else if (readFileSync(path, "utf8") !== text) {
    console.error(`${basename(path)} is out of date: run \`npm run build\` in js/.`);
    process.exitCode = 1;
  }
}

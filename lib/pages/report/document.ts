import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { html, Markup } from './markup.js';
import type { Report } from './model.js';
import {
  headlineSection,
  lastRunSection,
  overlapSection,
  retentionSection,
  seriesSection,
  topValuesSection,
} from './sections.js';

const SECTIONS = [headlineSection, seriesSection, topValuesSection, overlapSection, retentionSection, lastRunSection];

/** The bundler builds ./page into files beside this one's chunk. */
async function pageAsset(extension: string): Promise<Markup> {
  return new Markup(await readFile(new URL(`report-page.${extension}`, import.meta.url), 'utf8'));
}

/** One file whose policy lets it fetch nothing, and run no script but its own. */
export async function reportDocument(report: Report): Promise<string> {
  const [script, styles] = await Promise.all([pageAsset('js'), pageAsset('css')]);
  const scriptHash = createHash('sha256').update(script.source).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`;
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${report.name}: distinct ${report.metric}</title>
  <style>${styles}</style>
</head>
<body>
  <header>
    <h1>${report.name} <span>distinct ${report.metric}</span></h1>
    <p class="lead">${report.scope.join(' · ')}</p>
  </header>
  <main>
    ${report.warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
    ${SECTIONS.map((section) => section(report))}
  </main>
  <footer>
    Bands, whiskers and ± are bounds at two standard deviations: about 95% of true counts lie inside them.
    Made by sketchtree.
  </footer>
  <script>${script}</script>
</body>
</html>
`.source;
}

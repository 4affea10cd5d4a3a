import { createHash } from 'node:crypto';
import { pageAssets } from '../assets.js';
import { BOUNDS_NOTE, warningList } from '../cards.js';
import { html, Markup } from '../markup.js';
import type { Report } from './model.js';
import {
  frequencySection,
  growthSection,
  headlineSection,
  lastRunSection,
  overlapSection,
  retentionSection,
  seriesSection,
  topValuesSection,
} from './sections.js';

const SECTIONS = [
  headlineSection,
  seriesSection,
  topValuesSection,
  overlapSection,
  growthSection,
  retentionSection,
  frequencySection,
  lastRunSection,
];

/** One file whose policy lets it fetch nothing, and run no script but its own. */
export async function reportDocument(report: Report): Promise<string> {
  const { script, styles } = await pageAssets('report');
  const scriptHash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`;
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${report.name}: distinct ${report.metric}</title>
  <style>${new Markup(styles)}</style>
</head>
<body>
  <header>
    <h1>${report.name} <span>distinct ${report.metric}</span></h1>
    <p class="lead">${report.scope.join(' · ')}</p>
  </header>
  <main>
    ${warningList(report.warnings)}
    ${SECTIONS.map((section) => section(report))}
  </main>
  <footer>
    ${BOUNDS_NOTE}
    Made by sketchtree.
  </footer>
  <script>${new Markup(script)}</script>
</body>
</html>
`.source;
}

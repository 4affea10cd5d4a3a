import { readFile } from 'node:fs/promises';

/** A page's script and its styles, which the bundler builds into files beside this one's chunk. */
export async function pageAssets(page: 'report' | 'explorer'): Promise<{ script: string; styles: string }> {
  const read = (extension: string) => readFile(new URL(`${page}-page.${extension}`, import.meta.url), 'utf8');
  return { script: await read('js'), styles: await read('css') };
}

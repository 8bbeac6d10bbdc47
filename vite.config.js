import { defineConfig } from 'vite';

/** A report travels without the licence file. */
const CREDIT = '/*! Includes Preact (Jason Miller) and uPlot (Leon Sorokin), both under the MIT licence. */';

/** One script and one style sheet, which src/server/page.ts puts into the dashboard and into each report. */
export default defineConfig({
  publicDir: false,
  build: {
    outDir: 'dist/dashboard',
    license: { fileName: 'licenses.md' },
    rolldownOptions: { output: { postBanner: CREDIT } },
    lib: {
      entry: 'src/dashboard/main.tsx',
      name: 'tailwatch',
      formats: ['iife'],
      fileName: () => 'page.js',
      cssFileName: 'page',
    },
  },
});

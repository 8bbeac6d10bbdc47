import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { which } from './tools.mjs';

const PATIENCE = 60_000;

/** Starts Chromium for the enclosing suite, and returns the function that opens a page for one test. */
export function useBrowser(args = []) {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: which('chromium-headless-shell') ?? which('chromium'), args });
  });
  afterAll(() => browser?.close());

  /** The test fails if the page throws, breaks its security policy, opens a dialog, or asks any other origin. */
  return async function open(url, { watched = true, ...options } = {}) {
    const context = await browser.newContext(options);
    context.setDefaultTimeout(PATIENCE);
    const page = await context.newPage();
    const mishaps = watched ? watch(page, url) : [];
    onTestFinished(async () => {
      await context.close();
      expect(mishaps).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

function watch(page, url) {
  const mishaps = [];
  const home = url.startsWith('file:') ? url : `${new URL(url).origin}/`;
  page.on('pageerror', (error) => mishaps.push(error.stack));
  page.on('dialog', (dialog) => (mishaps.push(`A dialog: ${dialog.message()}`), dialog.dismiss()));
  page.on('request', (request) => request.url().startsWith(home) || mishaps.push(`A request to ${request.url()}`));
  page.on('console', (message) => {
    if (message.type() === 'error' && !/^Failed to load resource/.test(message.text())) mishaps.push(message.text());
  });
  return mishaps;
}

export const card = (page, title) => page.getByRole('region', { name: title, exact: true });

/** Waits for a text, and returns all the text of the element that holds it. */
export const shown = (scope, text) => scope.getByText(text).first().textContent();

/** Waits until a chart has painted something. */
export async function painted(chart) {
  const canvas = await chart.locator('canvas').first().elementHandle();
  const hasInk = (element) =>
    element.getContext('2d').getImageData(0, 0, element.width, element.height).data.some(Boolean);
  await chart.page().waitForFunction(hasInk, canvas);
}

export const overflows = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);

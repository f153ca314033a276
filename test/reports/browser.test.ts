import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { writeDocument } from '../../src/reports/write.js';
import { scratchFolder } from '../support/folders.js';
import { describeWith, program } from '../support/requirements.js';
import { awkwardDocument, HOSTILE_NAMES } from './documents.js';

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

describeWith(program('chromium'), 'the report in Chromium', () => {
  const folder = scratchFolder();
  const address = (path) => pathToFileURL(join(folder, path)).href;
  const requests = [];
  const complaints = [];
  let browser;
  let page;

  beforeAll(async () => {
    await writeDocument(awkwardDocument, folder);
    const { chromium } = await import('playwright-core');
    browser = await chromium.launch({ executablePath: program('chromium').path, args: OFFLINE });
    page = await browser.newPage();
    page.on('request', (request) => requests.push(request.url()));
    page.on('console', (message) => complaints.push(message.text()));
    await page.goto(address('report.html'));
  });
  afterAll(() => browser?.close());

  it('needs nothing but its own file, and runs nothing', async () => {
    expect(requests).toEqual([address('report.html')]);
    expect(complaints).toEqual([]);
    expect(await page.locator('script, link, img, [href], [src]').count()).toBe(0);
  });

  it('shows hostile names as text in tables, legends, titles and axes', async () => {
    expect(await page.title()).toBe(awkwardDocument.title);
    for (const place of ['tbody th', '.legend li', '.panel p', '.panel svg text']) {
      expect(await page.locator(place).allTextContents()).toEqual(expect.arrayContaining(HOSTILE_NAMES));
    }
  });

  it.each([
    { device: 'desktop', width: 1280, abreast: 2 },
    { device: 'phone', width: 375, abreast: 1 },
  ])('fits a $device, with legible plots', async ({ width, abreast }) => {
    await page.setViewportSize({ width, height: 800 });
    const seen = await page.evaluate(() => {
      const box = (element) => element.getBoundingClientRect();
      const plots = [...document.querySelectorAll('.panel svg')].filter((plot) => box(plot).width > 0);
      const outside = (inner, outer) =>
        inner.left < outer.left ||
        inner.right > outer.right ||
        inner.top < outer.top ||
        inner.bottom > outer.bottom;
      return {
        pageWidth: document.documentElement.scrollWidth,
        plots: plots.length,
        abreast: plots.filter((plot) => box(plot).top === box(plots[0]).top).length,
        scale: Math.min(...plots.map((plot) => box(plot).width / plot.viewBox.baseVal.width)),
        cutOff: plots.flatMap((plot) =>
          [...plot.querySelectorAll('text')]
            .filter((text) => outside(box(text), box(plot)))
            .map((text) => text.textContent),
        ),
      };
    });
    expect(seen).toMatchObject({ pageWidth: width, plots: 7, abreast, cutOff: [] });
    expect(13 * seen.scale).toBeGreaterThan(9);
  });

  it('scrolls a wide table by itself, with its names in sight', async () => {
    const seen = await page
      .locator('.scroll')
      .nth(2)
      .evaluate((frame) => {
        frame.scrollLeft = frame.scrollWidth;
        const [name, last] = ['tbody th', 'tbody td:last-child'].map((cell) =>
          frame.querySelector(cell).getBoundingClientRect(),
        );
        const { left, right } = frame.getBoundingClientRect();
        return {
          scrolled: frame.scrollLeft > 0,
          name: Math.abs(name.left - left) < 1,
          last: last.right < right + 1,
        };
      });
    expect(seen).toEqual({ scrolled: true, name: true, last: true });
  });

  it('opens a figure file as well-formed SVG', async () => {
    const figure = await browser.newPage();
    await figure.goto(address('figures/paths.svg'));
    const seen = await figure.evaluate(() => ({
      root: document.documentElement.localName,
      faults: document.querySelectorAll('parsererror, script').length,
      texts: [...document.querySelectorAll('text')].map((text) => text.textContent),
    }));
    expect(seen).toEqual({ root: 'svg', faults: 0, texts: expect.arrayContaining(HOSTILE_NAMES) });
  });
});

import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { delimiter, join } from 'node:path';

import { chromium } from 'playwright-core';

import { cleanUp, listen, repository } from '../harness/index.js';
import { patienceMs } from '../harness/wait.js';

/** $CHROMIUM, else the one on PATH. */
export function launchBrowser() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  assert.ok(executablePath, 'chromium is not on PATH; install it, or set CHROMIUM');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic', '--disable-sync'] });
}

/** A page in a profile of its own. A script error or a breach of the content security policy fails the test. */
export async function openPage(t, browser, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, locale: 'en-GB', ...options });
  context.setDefaultTimeout(patienceMs);
  const page = await context.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.stack));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()));
  cleanUp(t, async () => {
    await context.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(url);
  return page;
}

/** Waits until `text` shows inside `selector`. */
export const sees = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

export const follow = (page, name) => page.getByRole('link', { name }).first().click();

/** The titles in the page's main list. */
export const titles = (page) => page.locator('.split > section .title').allTextContents();

/** Serves examples/web-pos, and gives its origin. */
export async function servePos(t) {
  const server = http.createServer((request, response) => {
    const [file, type] = request.url === '/pos.js' ? ['pos.js', 'text/javascript'] : ['index.html', 'text/html'];
    response.writeHead(200, { 'content-type': type }).end(readFileSync(join(repository, 'examples/web-pos', file)));
  });
  return `http://127.0.0.1:${await listen(t, server)}`;
}

// To renew the README's picture: SCREENSHOT=docs/images/graphiql.png npm run test:browser
import type { Browser, Page } from 'playwright-core';
import { startStore, type TestStore } from '../../examples/music-store/test/support.js';
import { launchChromium } from './chromium.js';

describe("the store's GraphiQL", () => {
  let store: TestStore;
  let browser: Browser;
  let page: Page;
  const origins = new Set<string>();

  beforeAll(async () => {
    store = await startStore();
    browser = await launchChromium();
    const context = await browser.newContext({ viewport: { width: 1440, height: 820 }, colorScheme: 'light' });
    // A request to any other host is noted, and never sent.
    await context.route(/^https?:/, (route) => {
      const { origin } = new URL(route.request().url());
      origins.add(origin);
      return origin === new URL(store.url).origin ? route.continue() : route.abort();
    });
    page = await context.newPage();
    await page.goto(store.url);
  }, 120_000);

  afterAll(async () => {
    await browser?.close();
    await store?.close();
  });

  const shownAnswer = (text: string) => page.locator('.graphiql-response').getByText(text).first().waitFor();

  async function run(operation: string): Promise<any> {
    const answered = page.waitForResponse((response) => response.request().postData()?.includes(operation) ?? false);
    await page.locator('.graphiql-execute-button').click();
    return (await answered).json();
  }

  it('opens on its first tab, and shows the answer to it', async () => {
    await page.locator('.graphiql-query-editor').getByText('Filtering').waitFor();
    expect((await run('Filtering')).data.tracks.totalCount).toBe(5);
    await shownAnswer('Cold Coffee');
    await page.mouse.move(0, 0);
    await page.screenshot({ path: process.env.SCREENSHOT });
  });

  it("sends a tab's headers", async () => {
    await page.getByRole('tab', { name: 'Authorization' }).click();
    await page.locator('.graphiql-query-editor').getByText('customers(').waitFor();
    expect((await run('Authorization')).data.customers.totalCount).toBe(3);
    await shownAnswer('ada@example.com');
  });

  it('has asked no other host', () => {
    expect([...origins]).toEqual([new URL(store.url).origin]);
  });
});

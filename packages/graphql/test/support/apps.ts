import { type AppOptions, startApp, type TestApp } from '../../../../test/support/graphql-app';

/** An app that runs for all the tests of the enclosing block. */
export function appForAll(options: () => AppOptions, prepare?: (app: TestApp) => Promise<unknown>): TestApp {
  const app = {} as TestApp;
  beforeAll(async () => {
    Object.setPrototypeOf(app, await startApp(options()));
    await prepare?.(app);
  });
  afterAll(() => app.close?.());
  return app;
}

/** Runs one test against an app of its own. */
export async function withApp(options: AppOptions, test: (app: TestApp) => Promise<unknown>): Promise<void> {
  const app = await startApp(options);
  await test(app).finally(() => app.close());
}

export const base64 = (text: string): string => Buffer.from(text).toString('base64');

export const position = (index: number): string => base64(`arrayconnection:${index}`);

export const keyset = (values: object): string =>
  base64(
    JSON.stringify({ type: 'keyset', fields: Object.entries(values).map(([field, value]) => ({ field, value })) }),
  );

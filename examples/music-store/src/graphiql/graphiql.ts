import { renderGraphiQL } from '@graphql-yoga/render-graphiql';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Tab } from './tabs.js';

type Middleware = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

/** Shows GraphiQL at the root, and to browsers at /graphql. Unlike Nest's own page, it needs no CDN. */
export function graphiql(defaultTabs: Tab[]): Middleware {
  const page = renderGraphiQL({ title: 'Music store', endpoint: '/graphql', defaultTabs, shouldPersistHeaders: true });
  return ({ method, url = '', headers }, response, next) => {
    const [path] = url.split('?');
    const wantsPage = path === '/' || (path === '/graphql' && headers.accept?.includes('text/html'));
    if (method !== 'GET' || !wantsPage) return next();
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(page);
  };
}

import type { Paging } from '../core.js';
import type { Dialect } from '../dialects/dialect.js';
import { parametersOf, splitOnce } from '../query/parameters.js';

/** Proxies commonly refuse more than 4 kB of headers, which four copies of a longer URL would pass. */
const LONGEST_URL_FOR_ALL_LINKS = 800;

/** The `Link` header of a page. It is empty where all rows are on one. */
export function pageLinks(
  url: string,
  { turnsPagesBy }: Dialect,
  { limit, offset = 0 }: Paging,
  total: number,
): string {
  if (!limit || (offset === 0 && total <= limit)) return '';
  const [path, search = ''] = splitOnce(url, '?');
  const kept = search.split('&').filter((pair) => pair && parametersOf(`?${pair}`)[0].name !== turnsPagesBy);

  const last = Math.max(Math.ceil(total / limit) - 1, 0) * limit;
  const next = offset + limit < total ? offset + limit : undefined;
  const prev = offset > 0 ? Math.min(Math.max(offset - limit, 0), last) : undefined;
  const starts = url.length > LONGEST_URL_FOR_ALL_LINKS ? { next } : { first: 0, prev, next, last };
  const links = Object.entries(starts).flatMap(([rel, start]) => {
    if (start === undefined) return [];
    const position = `${turnsPagesBy}=${turnsPagesBy === 'page' ? start / limit + 1 : start}`;
    return `<${escapeUrl(`${path}?${[...kept, position].join('&')}`)}>; rel="${rel}"`;
  });
  return links.join(', ');
}

/** Escapes what would end a link or mislead a parser of the header, and leaves the client's own escapes alone. */
function escapeUrl(url: string): string {
  return url.replace(/[^\w!$%&'()*+./:=?@[\]~-]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

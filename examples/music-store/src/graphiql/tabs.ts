export interface Tab {
  query: string;
  headers?: string;
}

const asEmployee = (id: number): string => JSON.stringify({ 'x-employee-id': String(id) }, null, 2);

const filtering = `# Ctrl+Enter runs a query. Ctrl+Space suggests.
query Filtering {
  tracks(
    filter: {
      genre: { name: { in: ["Jazz", "Blues"] } }
      milliseconds: { gt: 300000 }
      not: { name: { iContains: "live" } }
    }
    sorting: [{ field: album_title, direction: ASC }]
    paging: { first: 3 }
  ) {
    totalCount
    edges {
      node {
        name
        album { title artist { name } }
      }
    }
  }
}`;

const nestedPaging = `# Each artist and each album gets a page of its own.
query NestedPaging {
  artists(
    filter: { albumsCount: { gte: 2 } }
    sorting: [{ field: albumsCount, direction: DESC }]
    paging: { first: 2 }
  ) {
    edges {
      node {
        name
        albums(paging: { limit: 2 }) {
          totalCount
          nodes {
            title
            tracks(paging: { first: 2 }) {
              pageInfo { hasNextPage endCursor }
              edges { node { name } }
            }
          }
        }
      }
    }
  }
}`;

const bestSellers = `# The ten best-selling genres.
# The selection says what to compute.
query BestSellers {
  saleAggregate(
    sorting: [{ field: sum_quantity, direction: DESC }]
    paging: { limit: 10 }
  ) {
    groupBy { genre }
    sum { quantity revenue }
    distinctCount { trackId }
  }
}`;

const placeOrder = `# An invoice and its lines, in one transaction.
# Customer 2 belongs to another sales rep:
# try it, and nothing is written.
mutation PlaceOrder {
  createOneInvoice(
    input: {
      invoice: {
        customerId: 1
        lines: {
          create: [
            { trackId: 1, quantity: 2 }
            { trackId: 2, quantity: 1 }
          ]
        }
      }
    }
  ) {
    id
    total
    lines { quantity unitPrice track { name } }
  }
}`;

const authorization = `# Under Headers you are sales rep 3, and see only
# your own customers. Your manager, 2, sees those
# of all reps, but nobody's email.
query Authorization {
  customers(paging: { first: 5 }) {
    totalCount
    edges {
      node {
        firstName
        lastName
        email
        supportRep { id firstName }
        invoicesAggregate { sum { total } }
      }
    }
  }
}`;

const search = `# "search" is the store's own operator.
# It knows that "loving" is a form of "love".
query Search {
  tracks(filter: { name: { search: "loving" } }) {
    totalCount
    edges { node { name } }
  }
}`;

/** The tabs that GraphiQL opens on. */
export function tabsFor(database: string): Tab[] {
  return [
    { query: filtering },
    { query: nestedPaging },
    { query: bestSellers },
    { query: placeOrder, headers: asEmployee(3) },
    { query: authorization, headers: asEmployee(3) },
    ...(database === 'postgres' ? [{ query: search }] : []),
  ];
}

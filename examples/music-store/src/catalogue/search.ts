import { defineOperator } from 'quernel/core';

/** Full-text search, as in `{ name: { search: "loving -blues" } }`. Only PostgreSQL has it. */
defineOperator<string>({
  name: 'search',
  operand: () => String,
  appliesTo: ({ type }) => type === String,
  sql: ({ column, operand, bind, database }) =>
    database === 'postgres'
      ? `to_tsvector('english', ${column}) @@ websearch_to_tsquery('english', ${bind(operand)})`
      : undefined,
});

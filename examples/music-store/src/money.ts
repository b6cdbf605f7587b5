import type { ColumnOptions } from 'typeorm';

/** A column for an amount of money. Drivers give decimals as text. */
export const MONEY = {
  type: 'decimal',
  precision: 10,
  scale: 2,
  transformer: { to: (amount: unknown) => amount, from: (stored: unknown) => stored && Number(stored) },
} satisfies ColumnOptions;

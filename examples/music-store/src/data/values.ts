/** Reads one value of a Chinook file. */
export interface Reader {
  /** What it accepts, for error messages. */
  expects: string;
  /** Gives undefined for a value that it does not accept. */
  read(value: unknown): unknown;
  /** For a foreign key, the table that it refers to. */
  table?: string;
}

export const text: Reader = {
  expects: 'text of up to 255 characters',
  read: (value) => (typeof value === 'string' && value.length <= 255 ? value : undefined),
};

export const integer: Reader = {
  expects: 'a whole number',
  read: (value) => (Number.isInteger(value) && Math.abs(value as number) < 2 ** 31 ? value : undefined),
};

export const amount: Reader = {
  expects: 'a number',
  read: (value) => (Number.isFinite(value) ? value : undefined),
};

export const date: Reader = {
  expects: 'a date such as "2021-01-31T00:00:00"',
  read(value) {
    const [, day, time = '00:00:00', zone = 'Z'] =
      /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/.exec(String(value)) ?? [];
    const instant = new Date(`${day}T${time}${zone}`);
    // Date would take 30 February for a day in March.
    return instant.toJSON() && new Date(day).toJSON().startsWith(day) ? instant : undefined;
  },
};

export const idOf = (table: string): Reader => ({ ...integer, table });

/** Chinook writes null as an empty string. */
export const optional = (reader: Reader): Reader => ({
  ...reader,
  read: (value) => (value === '' || value === null ? null : reader.read(value)),
});

export type SqlValue = string | number | null;

/**
 * A fragment of SQL with its bound values. Fragments can be nested. Use only SQL that both SQLite and PostgreSQL
 * accept.
 */
export class Sql {
  /** The text around the placeholders, so there is always one more text than there are values. */
  readonly texts: string[] = [''];
  readonly values: SqlValue[] = [];

  constructor(strings: readonly string[], parts: (SqlValue | undefined | Sql)[]) {
    for (const [index, text] of strings.entries()) {
      this.#append([text], []);
      const part = parts[index];
      if (part instanceof Sql) this.#append(part.texts, part.values);
      // A plain value becomes one placeholder, with an empty text on either side. The last string has no part after it.
      else if (index < parts.length) this.#append(['', ''], [toStorableValue(part)]);
    }
  }

  /** Appends a fragment. Its first text continues the current last text, as no placeholder comes between them. */
  #append([first = '', ...rest]: string[], values: SqlValue[]): void {
    this.texts.push(`${this.texts.pop()}${first}`, ...rest);
    this.values.push(...values);
  }
}

/** Makes a value safe to bind. PostgreSQL cannot store U+0000 in text, and other servers do send it. */
function toStorableValue(value: SqlValue | undefined): SqlValue {
  return typeof value === 'string' ? value.replaceAll('\0', '').toWellFormed() : (value ?? null);
}

/** The template tag for queries. Values become bound parameters, nested `Sql` is inlined, and `undefined` is NULL. */
export function sql(strings: TemplateStringsArray, ...parts: (SqlValue | undefined | Sql)[]): Sql {
  return new Sql(strings, parts);
}

/**
 * Joins values with commas, for `IN (…)` or `VALUES`. An empty list becomes NULL, so both `IN` and `NOT IN` match
 * nothing: check for an empty list before using `NOT IN`.
 */
export function sqlList(values: (SqlValue | Sql)[]): Sql {
  if (values.length === 0) return sql`NULL`;
  const separators = values.slice(1).map(() => ', ');
  return new Sql(['', ...separators, ''], values);
}

/** Wraps text as SQL without escaping it. Use it only for text from the program, such as a table's definition. */
export function rawSql(text: string): Sql {
  return new Sql([text], []);
}

/** The interface that the SQLite and PostgreSQL back ends share. */
export interface Database {
  /** Runs a statement and returns its rows. A write is on disk when this resolves, or when its transaction does. */
  query<Row = never>(statement: Sql): Promise<Row[]>;
  /**
   * Runs `work` in a transaction. Every query that `work` makes, in any module, joins the transaction, and so does a
   * nested transaction. Only one transaction runs at a time, so never wait for the network inside one.
   */
  transaction<Result>(work: () => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** A read-only view of the database at one moment. Reading it does not block writers. */
export interface DatabaseSnapshot {
  hasTable(name: string): Promise<boolean>;
  /** Runs a query and streams its rows, holding only a few in memory at a time. */
  streamRows<Row>(statement: Sql): AsyncIterable<Row>;
}

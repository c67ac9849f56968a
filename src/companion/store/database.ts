export type Value = string | number | null;

/** A piece of SQL with its values, which can stand inside another. Write only what SQLite and PostgreSQL both accept. */
export class Sql {
  /** One more than there are values. */
  readonly texts: string[] = [''];
  readonly values: Value[] = [];

  constructor(strings: readonly string[], parts: (Value | undefined | Sql)[]) {
    for (const [index, text] of strings.entries()) {
      this.#append([text], []);
      const part = parts[index];
      if (part instanceof Sql) this.#append(part.texts, part.values);
      else if (index < parts.length) this.#append(['', ''], [storable(part)]);
    }
  }

  #append([first = '', ...rest]: string[], values: Value[]): void {
    this.texts.push(`${this.texts.pop()}${first}`, ...rest);
    this.values.push(...values);
  }
}

/** PostgreSQL cannot hold U+0000 in text, and strangers send it. */
function storable(value: Value | undefined): Value {
  return typeof value === 'string' ? value.replaceAll('\0', '').toWellFormed() : (value ?? null);
}

/** Values are bound, never pasted. `undefined` is NULL. */
export function sql(strings: TemplateStringsArray, ...parts: (Value | undefined | Sql)[]): Sql {
  return new Sql(strings, parts);
}

/** For `IN (…)`. An empty list matches nothing, and so does `NOT IN` of it: test for that case first. */
export function listOf(values: (Value | Sql)[]): Sql {
  if (values.length === 0) return sql`NULL`;
  return new Sql(['', ...values.slice(1).map(() => ', '), ''], values);
}

/** SQL that is part of the program, such as a table's definition. */
export function verbatim(text: string): Sql {
  return new Sql([text], []);
}

export interface Database {
  /** Gives the rows. A write is on disk when this resolves, or when its transaction does. */
  query<Row = never>(statement: Sql): Promise<Row[]>;
  /**
   * Every query made while `work` runs, in whatever module, is part of the transaction, and so is a transaction inside it.
   * Transactions take turns, so never wait for the network in one.
   */
  transaction<Result>(work: () => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** A store as it was at one moment. Reading it changes nothing, and holds up no writer. */
export interface Snapshot {
  hasTable(name: string): Promise<boolean>;
  /** Holds only a few rows at a time. */
  rows<Row>(statement: Sql): AsyncIterable<Row>;
}

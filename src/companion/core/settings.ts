import { type Database, sql } from '../store/database.ts';

/** A key-value store in the database, for single values such as signing keys. Values are stored as JSON. */
export class Settings {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async get<Value>(name: string): Promise<Value | undefined> {
    const [row] = await this.#database.query<{ value: string }>(sql`SELECT value FROM settings WHERE name = ${name}`);
    return row && JSON.parse(row.value);
  }

  async set(name: string, value: unknown): Promise<void> {
    await this.#database.query(sql`
      INSERT INTO settings (name, value) VALUES (${name}, ${JSON.stringify(value)})
      ON CONFLICT (name) DO UPDATE SET value = excluded.value`);
  }

  /**
   * Returns a setting, creating it on first use. If two instances create it at once, both get the value that was stored
   * first.
   */
  async once<Value>(name: string, make: () => Value | Promise<Value>): Promise<Value> {
    const known = await this.get<Value>(name);
    if (known !== undefined) return known;
    const made = await make();
    await this.#database.query(sql`
      INSERT INTO settings (name, value) VALUES (${name}, ${JSON.stringify(made)}) ON CONFLICT (name) DO NOTHING`);
    return (await this.get<Value>(name)) ?? made;
  }
}

import { startPostgres } from './postgres.js';

/** Vitest's global setup: starts one PostgreSQL server for the whole run, and returns the function that stops it. */
export default async function setup(project) {
  const server = await startPostgres();
  project.provide('postgresUrl', server.url);
  return server.stop;
}

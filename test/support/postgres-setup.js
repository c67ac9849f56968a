import { startPostgres } from './postgres.js';

/** One server for the whole run. */
export default async function setup(project) {
  const server = await startPostgres();
  project.provide('postgresUrl', server.url);
  return server.stop;
}

import { resolve } from 'node:path';
import type { Target } from '../config/target.ts';
import { Fault } from '../model/problem.ts';
import type { Storage } from './storage.ts';

/**
 * Opens the built-in back end that the config's `deploy` names, and loads only that one's code. Sends no request yet,
 * but throws if an environment variable is missing. A folder's path is relative to `root`.
 */
export async function openStorage(
  target: Target,
  root: string,
  env: NodeJS.ProcessEnv = process.env,
): Promise<Storage> {
  if (target.type === 's3') return (await import('./s3.ts')).s3Storage(target, env);
  if (target.type === 'swift') return (await import('./swift.ts')).swiftStorage(target, env);
  if (target.type === 'plugin') {
    throw new Fault(
      '`deploy` is of type plugin, and no plugin answered `storage:open`.',
      'Add that plugin to `plugins`.',
    );
  }
  const { FolderStorage } = await import('./folder.ts');
  return new FolderStorage(resolve(root, target.path));
}

import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Returns a function that loads a package on its first call. Use it for packages that most posts do not need. */
export function lazily<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= require(name) as Module;
    return loaded;
  };
}

import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** A package that most posts do not need, loaded by the first call. */
export function lazily<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= require(name) as Module;
    return loaded;
  };
}

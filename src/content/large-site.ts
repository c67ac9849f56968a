const LARGE = 20_000;

/**
 * V8 lets its heap grow fourfold between full collections, which on a large site is a gigabyte of garbage. A small one
 * is left alone, since a changed flag makes Node compile every later module without its cache.
 */
export function collectSoonerIfLarge(files: number): void {
  if (files > LARGE) process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=50');
}

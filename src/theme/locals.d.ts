// Declares the type of `Astro.locals.tentpost`. A site loads it by adding `tentpost/locals` to `types` in its tsconfig.

declare namespace App {
  interface Locals {
    tentpost: import('./views.ts').PageContext;
  }
}

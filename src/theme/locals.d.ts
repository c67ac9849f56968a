declare namespace App {
  interface Locals {
    tentpost: import('./views.ts').PageContext;
  }
}

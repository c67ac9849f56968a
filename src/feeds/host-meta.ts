import { x } from 'xastscript';
import { MEDIA_TYPES } from './media-types.ts';
import { block, xmlText } from './xml.ts';

export type HostLink = { rel: string; type?: string } & ({ href: string } | { template: string });

/** What host-meta lists, in both its forms. `companion` is its origin, ending in a slash. */
export function hostLinksOf(companion: string): HostLink[] {
  return [{ rel: 'lrdd', type: MEDIA_TYPES.webFinger, template: `${companion}.well-known/webfinger?resource={uri}` }];
}

export function xrdOf(links: HostLink[]): string {
  const children = links.map((link) => x('Link', link));
  return xmlText(block('XRD', { xmlns: 'http://docs.oasis-open.org/ns/xri/xrd-1.0' }, children));
}

// Tells the addresses of the public internet from those of a private network, for code that fetches a URL which
// somebody else may have chosen.

import ipaddr from 'ipaddr.js';

/** Returns whether an IP address is globally routable, as opposed to loopback, private, link-local or reserved. */
export function isPublicAddress(address: string): boolean {
  const parsed = ipaddr.process(address);
  // All global IPv6 addresses are allocated from 2000::/3. Some ranges outside it can embed a private IPv4 address.
  const isAssigned = parsed.kind() === 'ipv4' || parsed.match(ipaddr.parseCIDR('2000::/3'));
  return isAssigned && parsed.range() === 'unicast';
}

import { chromium } from 'playwright-core';
import { browserPath } from './switches.js';

/** Launches a headless Chromium that can reach only this machine. Call it inside `describeWithBrowser`. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: browserPath,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-domain-reliability',
      '--disable-sync',
      '--no-pings',
      '--no-proxy-server',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    ],
  });
}

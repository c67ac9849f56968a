import { describe } from 'vitest';

/** Real blogs, photos and schemas, made by other people and kept outside this repository. */
export const dataDir = process.env.TENTPOST_TEST_DATA;
/** The path of a Chromium. */
export const browserPath = process.env.TENTPOST_TEST_BROWSER;

/** A `describe` for tests that need more than `npm install` brings. CI has it all, so there a missing switch fails. */
export function describeWith(variable, needs) {
  return (name, suite) => {
    if (process.env[variable]) return describe(name, suite);
    const isRequired = process.env.TENTPOST_TEST_ALL && process.env.TENTPOST_TEST_EXCEPT !== variable;
    if (isRequired) throw new Error(`${variable} is not set, and no test may be skipped.`);
    return describe.skip(`${name} (skipped: needs ${needs}; set ${variable})`, suite);
  };
}

/** These may also run jing, exiftool and Debian's python3-feedparser. */
export const describeWithData = describeWith('TENTPOST_TEST_DATA', 'the real-data folder and its checkers');
export const describeWithBrowser = describeWith('TENTPOST_TEST_BROWSER', 'Chromium');

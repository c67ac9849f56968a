import { describe } from 'vitest';

// The TENTPOST_TEST_* environment variables that turn optional suites on. docs/development.md lists them.

/** The folder of real blogs, photos and schemas, which other people made and which is not in this repository. */
export const dataDir = process.env.TENTPOST_TEST_DATA;
/** The path of the Chromium executable. */
export const browserPath = process.env.TENTPOST_TEST_BROWSER;

/**
 * Returns a `describe` for suites that need more than `npm install` provides. Such a suite is skipped unless the
 * environment variable is set. CI sets TENTPOST_TEST_ALL, which makes a missing variable an error.
 */
export function describeWith(variable, needs) {
  return (name, suite) => {
    if (process.env[variable]) return describe(name, suite);
    const isRequired =
      process.env.TENTPOST_TEST_ALL && !process.env.TENTPOST_TEST_EXCEPT?.split(' ').includes(variable);
    if (isRequired) throw new Error(`${variable} is not set, and no test may be skipped.`);
    return describe.skip(`${name} (skipped: needs ${needs}; set ${variable})`, suite);
  };
}

/** A `describe` for suites that use the real data. They may also run jing, exiftool and Python's feedparser. */
export const describeWithData = describeWith('TENTPOST_TEST_DATA', 'the real-data folder and its checkers');
export const describeWithBrowser = describeWith('TENTPOST_TEST_BROWSER', 'Chromium');

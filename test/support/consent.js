import { signInAsOwner } from '../companion/admin-support.js';
import { launchBrowser } from './browser.js';
import { PASSWORD } from './companion.js';

// Two ways to answer, as the owner, the page that asks whether an app may have access. Both return the redirect's
// `location` (null if there is none) and the resulting `text`. `untick` lists the values of checkboxes to clear.

function unescapeHtml(text) {
  const characters = { amp: '&', quot: '"', lt: '<', gt: '>', '#39': "'" };
  return text.replace(/&(amp|quot|lt|gt|#39);/g, (_, name) => characters[name]);
}

/** Submits the consent form over plain HTTP. If the page does not answer 200, returns that answer instead. */
export async function consentByFetch(blog, url, { untick = [], deny = false } = {}) {
  const owner = await signInAsOwner(blog);
  const { pathname, search } = new URL(url, blog.url);
  let response = await owner.request(pathname + search);
  if (response.status === 200) {
    // The consent form is the last form on the page.
    const form = (await response.text()).match(/<form .*?<\/form>/gs).at(-1);
    // Submits every hidden field, and every checkbox that is not to be cleared.
    const fields = [...form.matchAll(/<input type="(\w+)" name="(.*?)" value="(.*?)"/g)]
      .filter(([, type, , value]) => type === 'hidden' || !untick.includes(unescapeHtml(value)))
      .map(([, , name, value]) => [unescapeHtml(name), unescapeHtml(value)]);
    const action = unescapeHtml(/action="(.*?)"/.exec(form)[1]);
    response = await owner.post(action, [...fields, ['decision', deny ? 'deny' : 'allow']]);
  }
  return { status: response.status, location: response.headers.get('location'), text: await response.text() };
}

/** Signs in and clicks "Allow" in Chromium. */
export async function consentInBrowser(url, { untick = [] } = {}) {
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    await page.goto(String(url));
    await page.getByLabel('Password').fill(PASSWORD);
    await page.getByRole('button', { name: 'Sign in' }).click();
    for (const name of untick) await page.locator(`[type=checkbox][value="${name}"]`).uncheck();
    const [consentResponse] = await Promise.all([
      page.waitForResponse((response) => response.request().postData()?.includes('decision=allow')),
      page.getByRole('button', { name: 'Allow' }).click(),
    ]);
    await page.waitForLoadState();
    return { location: await consentResponse.headerValue('location'), text: await page.locator('body').innerText() };
  } finally {
    await browser.close();
  }
}

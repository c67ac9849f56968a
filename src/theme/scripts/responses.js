// Fetches the page of a post's responses and shows its thread in place of the link. On failure, the link stays.
const link = document.querySelector('.post-responses > .thread-link');
try {
  const response = await fetch(link.href, { credentials: 'omit' });
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  const thread = page.querySelector('.response-thread');
  if (thread) link.replaceWith(thread);
} catch {}

// Opens an album's photos in the dialog of AlbumViewer.astro. The history entry says which one is open, if any.

/** In CSS pixels. */
const SHORTEST_SWIPE = 48;

const dialog = document.querySelector('.album-viewer');
const links = [...document.querySelectorAll('.photo-grid [data-place] > a')];
const part = (name) => dialog.querySelector(`.viewer-${name}`);
/** The step that leads to the photo on the right. */
const rightwards = getComputedStyle(dialog).direction === 'rtl' ? -1 : 1;

let current = 0;
let opener;
let swipeStart;

/** The grid's picture, asking for the size that fills the window. */
function enlarged(link) {
  const picture = link.querySelector('picture').cloneNode(true);
  const ratio = link.parentElement.style.getPropertyValue('--ratio');
  for (const candidate of picture.children) candidate.sizes = `min(100vw, ${Math.ceil(ratio * 85)}vh)`;
  const image = picture.querySelector('img');
  picture.style.cssText = `--ratio:${ratio};--width:${image.getAttribute('width')}px`;
  image.className = '';
  image.loading = 'eager';
  return picture;
}

function show(index) {
  current = index;
  const link = links[index];
  const { place, caption = '' } = link.parentElement.dataset;
  const tile = link.querySelector('img');
  const picture = enlarged(link);
  // The small one stands in until the large one has come.
  if (tile.currentSrc) picture.style.backgroundImage = `url("${tile.currentSrc}")`;
  picture.querySelector('img').onload = () => picture.style.removeProperty('background-image');

  part('stage').replaceChildren(picture);
  part('place').textContent = place;
  part('caption').textContent = caption;
  part('alt').textContent = tile.alt === caption ? '' : tile.alt;
  part('page').href = link.href;
  part('previous').ariaDisabled = index === 0;
  part('next').ariaDisabled = index === links.length - 1;
  if (!dialog.open) {
    opener = link;
    dialog.showModal();
  }
  // Making the next picture is enough to fetch it.
  if (links[index + 1]) enlarged(links[index + 1]);
}

function moveTo(index) {
  if (!links[index] || index === current) return;
  history.replaceState({ photo: index }, '');
  show(index);
}

function followHistory() {
  if (links[history.state?.photo]) show(history.state.photo);
  else dialog.close();
}

function hasModifier(event) {
  return event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
}

for (const [index, link] of links.entries()) {
  link.ariaHasPopup = 'dialog';
  link.addEventListener('click', (event) => {
    if (hasModifier(event)) return;
    event.preventDefault();
    history.pushState({ photo: index }, '');
    show(index);
  });
}

part('previous').addEventListener('click', () => moveTo(current - 1));
part('next').addEventListener('click', () => moveTo(current + 1));
part('close').addEventListener('click', () => dialog.close());

dialog.addEventListener('close', () => {
  if (dialog.open) return;
  if (links[history.state?.photo]) history.back();
  // Safari does not focus a link that is clicked, so the dialog has nothing of its own to return to.
  opener.focus();
});

// On the window, since focus can rest outside the dialog's controls.
addEventListener('keydown', (event) => {
  const targets = { ArrowLeft: current - rightwards, ArrowRight: current + rightwards, Home: 0, End: links.length - 1 };
  if (!dialog.open || hasModifier(event) || !(event.key in targets)) return;
  event.preventDefault();
  moveTo(targets[event.key]);
});

dialog.addEventListener(
  'touchstart',
  ({ touches }) => {
    // Two fingers zoom, and one then pans.
    swipeStart = touches.length === 1 && visualViewport.scale < 1.05 ? touches[0] : undefined;
  },
  { passive: true },
);

dialog.addEventListener('touchend', ({ changedTouches: [end] }) => {
  if (!swipeStart) return;
  const across = end.clientX - swipeStart.clientX;
  const down = end.clientY - swipeStart.clientY;
  if (Math.abs(across) > Math.max(SHORTEST_SWIPE, Math.abs(down))) moveTo(current - Math.sign(across) * rightwards);
});

addEventListener('popstate', followHistory);
followHistory();

// Shows an album's photos in a dialog. `history.state.photo` is the open photo's index, so Back closes the dialog.

const MIN_SWIPE_PX = 48;
const MAX_UNZOOMED_SCALE = 1.05;
const PHOTO_HEIGHT_VH = 85;

const dialog = document.querySelector('.album-viewer');
const links = [...document.querySelectorAll('.photo-grid [data-place] > a')];
const findPart = (name) => dialog.querySelector(`.viewer-${name}`);
const stepRight = getComputedStyle(dialog).direction === 'rtl' ? -1 : 1;

let current = 0;
let opener;
let swipeStart;

/** Copies a link's `<picture>`, with `sizes` that fill the window. */
function cloneLarge(link) {
  const picture = link.querySelector('picture').cloneNode(true);
  const ratio = link.parentElement.style.getPropertyValue('--ratio');
  for (const child of picture.children) child.sizes = `min(100vw, ${Math.ceil(ratio * PHOTO_HEIGHT_VH)}vh)`;
  const image = picture.querySelector('img');
  picture.style.cssText = `--ratio:${ratio};--width:${image.getAttribute('width')}px`;
  image.className = '';
  image.loading = 'eager';
  return picture;
}

function show(index) {
  current = index;
  const link = links[index];
  const { place: position, caption = '' } = link.parentElement.dataset;
  const thumbnail = link.querySelector('img');
  const picture = cloneLarge(link);
  // The thumbnail is shown until the large image loads.
  if (thumbnail.currentSrc) picture.style.backgroundImage = `url("${thumbnail.currentSrc}")`;
  picture.querySelector('img').onload = () => picture.style.removeProperty('background-image');

  findPart('stage').replaceChildren(picture);
  findPart('place').textContent = position;
  findPart('caption').textContent = caption;
  findPart('alt').textContent = thumbnail.alt === caption ? '' : thumbnail.alt;
  findPart('page').href = link.href;
  findPart('previous').ariaDisabled = index === 0;
  findPart('next').ariaDisabled = index === links.length - 1;
  if (!dialog.open) {
    opener = link;
    dialog.showModal();
  }
  // Creating the next picture preloads it.
  if (links[index + 1]) cloneLarge(links[index + 1]);
}

function moveTo(index) {
  if (!links[index] || index === current) return;
  history.replaceState({ photo: index }, '');
  show(index);
}

function syncWithHistory() {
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

findPart('previous').addEventListener('click', () => moveTo(current - 1));
findPart('next').addEventListener('click', () => moveTo(current + 1));
findPart('close').addEventListener('click', () => dialog.close());

dialog.addEventListener('close', () => {
  if (dialog.open) return;
  if (links[history.state?.photo]) history.back();
  // Safari does not focus a clicked link, so it would not restore the focus.
  opener.focus();
});

// Keys are handled on the window, since the focus may be outside the dialog.
addEventListener('keydown', (event) => {
  const targets = { ArrowLeft: current - stepRight, ArrowRight: current + stepRight, Home: 0, End: links.length - 1 };
  if (!dialog.open || hasModifier(event) || !(event.key in targets)) return;
  event.preventDefault();
  moveTo(targets[event.key]);
});

dialog.addEventListener(
  'touchstart',
  ({ touches }) => {
    // A pinch, or a drag while zoomed in, is not a swipe.
    swipeStart = touches.length === 1 && visualViewport.scale < MAX_UNZOOMED_SCALE ? touches[0] : undefined;
  },
  { passive: true },
);

dialog.addEventListener('touchend', ({ changedTouches: [end] }) => {
  if (!swipeStart) return;
  const deltaX = end.clientX - swipeStart.clientX;
  const deltaY = end.clientY - swipeStart.clientY;
  if (Math.abs(deltaX) > Math.max(MIN_SWIPE_PX, Math.abs(deltaY))) moveTo(current - Math.sign(deltaX) * stepRight);
});

addEventListener('popstate', syncWithHistory);
syncWithHistory();

// Draws the demo blog's pictures, as SVG landscapes that are saved as JPEG. The numbers in the drawing functions were
// chosen by eye. Usage: node scripts/draw-demo-pictures.js
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';

/**
 * The colors of each time of day. `sky` runs from the top down to the horizon, `light` is the sun or moon, and the land
 * fades from `far` to `near`. `stars` is the number of stars.
 */
const PALETTES = {
  dawn: { sky: ['#6f93ad', '#e9bfae', '#fde8c4'], light: '#fffaf0', far: '#c3a9b4', near: '#1f3146' },
  morning: { sky: ['#9fc7c6', '#dcebdd', '#fbf6df'], light: '#fffef5', far: '#a5c6ba', near: '#0f3634' },
  noon: { sky: ['#4c93c3', '#a3cfe3', '#eef5ec'], light: '#ffffff', far: '#9dbfd6', near: '#153f42' },
  gold: { sky: ['#e39a5f', '#f7cb84', '#fdeebf'], light: '#fffbe8', far: '#e5a673', near: '#42202a' },
  dusk: { sky: ['#2b2f5e', '#a85a7c', '#fbb081'], light: '#ffe6bd', far: '#a2648a', near: '#151531', stars: 40 },
  night: { sky: ['#070f24', '#173757', '#4f8596'], light: '#f3f1dc', far: '#1f4560', near: '#050c16', stars: 420 },
  camp: { sky: ['#5f9ea0', '#d9dcbd', '#fcd9a0'], light: '#fff8e3', far: '#a9bba6', near: '#0d2c2e' },
};

const WIDE = { width: 1800, height: 1200 };
const TALL = { width: 1100, height: 1500 };
const SQUARE = { width: 1300, height: 1300 };

/** Made-up camera data, so that the demo shows where a real photo's exposure would appear. */
const EXIF = {
  IFD0: { Model: 'draw-demo-pictures.js' },
  IFD2: {
    LensModel: 'Midpoint displacement',
    FocalLength: '35/1',
    FNumber: '8/1',
    ExposureTime: '1/125',
    ISOSpeedRatings: '100',
  },
};

/**
 * The pictures. Positions are fractions of the picture: `sun` is [x, y], `tent` is the tent's x, and `ground` is the y
 * of the nearest ridge.
 */
const SCENES = [
  { file: 'cover.jpg', seed: 11, palette: 'camp', width: 2200, height: 760, sun: [0.7, 0.3], tent: 0.66, ground: 0.83 },
  {
    file: 'avatar.jpg',
    seed: 5,
    palette: 'gold',
    width: 400,
    height: 400,
    sun: [0.68, 0.24],
    tent: 0.5,
    tentSize: 0.33,
    ground: 0.7,
  },
  {
    file: 'posts/still-water/still-water.jpg',
    seed: 23,
    palette: 'dawn',
    ...WIDE,
    sun: [0.36, 0.27],
    lake: true,
    exif: EXIF,
  },
  { file: 'posts/lamp-on/lamp-on.jpg', seed: 8, palette: 'night', ...WIDE, sun: [0.26, 0.2], tent: 0.6 },
  {
    file: 'posts/drawing-mountains/ridges.jpg',
    seed: 42,
    palette: 'morning',
    width: 1800,
    height: 900,
    sun: [0.74, 0.22],
  },
  { file: 'posts/one-day/1-dawn.jpg', seed: 3, palette: 'dawn', ...WIDE, sun: [0.22, 0.33] },
  { file: 'posts/one-day/2-morning.jpg', seed: 14, palette: 'morning', ...TALL, sun: [0.35, 0.2] },
  { file: 'posts/one-day/3-noon.jpg', seed: 31, palette: 'noon', ...WIDE, sun: [0.52, 0.12], lake: true },
  { file: 'posts/one-day/4-gold.jpg', seed: 19, palette: 'gold', ...WIDE, sun: [0.68, 0.3], tent: 0.36 },
  { file: 'posts/one-day/5-dusk.jpg', seed: 27, palette: 'dusk', ...SQUARE, sun: [0.6, 0.37], lake: true },
  { file: 'posts/one-day/6-night.jpg', seed: 6, palette: 'night', ...WIDE, sun: [0.76, 0.16], lake: true },
];

const RIDGE_COUNT = 6;

/** Returns a linear congruential generator of numbers from 0 to 1, so that a seed always gives the same picture. */
function createRandom(seed) {
  let state = Math.imul(seed, 2654435761);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Blends two `#rrggbb` colors. A `share` of 0 gives `from`, and 1 gives `to`. */
function mixColors(from, to, share) {
  const channel = (color, offset) => Number.parseInt(color.slice(offset, offset + 2), 16);
  const mixed = [1, 3, 5].map((offset) =>
    Math.round(channel(from, offset) * (1 - share) + channel(to, offset) * share),
  );
  return `#${Buffer.from(mixed).toString('hex')}`;
}

function drawGradient(id, colors) {
  const stops = colors.map((color, index) => `<stop offset="${index / (colors.length - 1)}" stop-color="${color}"/>`);
  return `<linearGradient id="${id}" x2="0" y2="1">${stops.join('')}</linearGradient>`;
}

/**
 * Returns a ridge's heights, by midpoint displacement: split each segment, move its midpoint at random, and repeat with
 * a smaller displacement.
 */
function generateSkyline(random, peaks, roughness) {
  let heights = Array.from({ length: peaks }, (_, index) => (index % 2 ? 1 : -1) * (0.15 + 0.85 * random()));
  for (let reach = roughness; heights.length < 500; reach *= roughness) {
    const between = (index) => (heights[index - 1] + heights[index]) / 2 + (random() - 0.5) * reach * 1.6;
    heights = heights.flatMap((height, index) => (index ? [between(index), height] : [height]));
  }
  return heights;
}

function drawSky({ width, height, sun }, colors, random) {
  const [x, y] = [sun[0] * width, sun[1] * height];
  const radius = Math.min(width, height) * (colors.stars > 100 ? 0.03 : 0.06);
  const stars = Array.from({ length: colors.stars ?? 0 }, () => {
    const drop = random() ** 1.5;
    return `<circle cx="${random() * width}" cy="${drop * height * 0.5}" r="${0.7 + random() ** 5 * 2}" opacity="${1 - drop}"/>`;
  });
  return `${drawGradient('sky', colors.sky)}<rect width="${width}" height="${height * 0.52}" fill="url(#sky)"/>
    <radialGradient id="glow">
      <stop stop-color="${colors.light}" stop-opacity=".55"/>
      <stop offset=".3" stop-color="${colors.light}" stop-opacity=".16"/>
      <stop offset="1" stop-color="${colors.light}" stop-opacity="0"/>
    </radialGradient>
    <circle cx="${x}" cy="${y}" r="${radius * 7}" fill="url(#glow)"/>
    <g fill="${colors.light}">${stars.join('')}<circle cx="${x}" cy="${y}" r="${radius}"/></g>`;
}

function drawPine(x, y, size, random) {
  const tiers = 8;
  const side = (sign) =>
    Array.from({ length: tiers }, (_, tier) => {
      const drop = (tier + 1) / tiers;
      const reach = sign * size * drop * (0.17 + random() * 0.08);
      const level = y - size + drop * size * 1.08;
      return [`${x + reach},${level}`, `${x + reach * 0.42},${level - size * 0.02}`];
    }).flat();
  return `<polygon points="${x},${y - size} ${side(1).join(' ')} ${side(-1).reverse().join(' ')}"/>`;
}

function drawTent(x, y, size) {
  return `<radialGradient id="lamp"><stop stop-color="#ffb257" stop-opacity=".4"/><stop offset="1" stop-color="#ffb257" stop-opacity="0"/></radialGradient>
    <g transform="translate(${x} ${y}) scale(${size})">
      <ellipse cy="-.2" rx="2.6" ry="1.5" fill="url(#lamp)"/>
      <path d="M-.3-1 .6-.92 1.15 0H.4z" fill="#d4622b"/>
      <path d="M-.3-1 .45.03h-1.5z" fill="#f59a47"/>
      <path d="M-.3-.72 0 .03h-.6z" fill="#ffeab3"/>
    </g>`;
}

/** Draws a ridge with its pines, and mist at its foot. `depth` runs from 0, the farthest ridge, to 1, the nearest. */
function drawRidge(scene, colors, depth, random) {
  const { width, height, lake, ground = 0.9 } = scene;
  const scale = Math.min(height, width * 0.7);
  const level = height * (lake ? 0.42 + depth * 0.21 : 0.44 + depth * (ground - 0.44));
  const rise = scale * (0.1 - depth * (lake ? 0.085 : 0.06));
  const peaks = Math.round(3 + (width / height) * (2.6 - depth * 2));
  const heights = generateSkyline(random, peaks, 0.56 - depth * 0.14);
  const yAt = (share) => level + rise * heights[Math.round(share * (heights.length - 1))];
  const outline = heights.map((lift, index) => `${(index / (heights.length - 1)) * width},${level + rise * lift}`);

  const color = mixColors(colors.far, colors.near, depth ** 1.25);
  const mist = mixColors(color, colors.sky[2], 0.5 * (1 - depth));
  const id = `ridge-${Math.round(depth * 100)}`;
  const hasTent = scene.tent && depth === 1;
  const tentSize = (scene.tentSize ?? 0.085) * scale;

  // Pines stand only on the nearer ridges. The sine groups them into clumps, and a clearing is left for the tent.
  const spots = Array.from({ length: depth < 0.5 ? 0 : Math.round((width / scale) * (330 - depth * 285)) }, random);
  const pines = spots
    .filter((share) => Math.sin(share * 9 + depth * 20 + scene.seed) > -0.35)
    .filter((share) => !hasTent || Math.abs(share - scene.tent) * width > tentSize * 1.7)
    .map((share) =>
      drawPine(share * width, yAt(share), scale * depth ** 3 * (lake ? 0.06 : 0.14) * (0.45 + random() * 0.7), random),
    );

  return `${drawGradient(id, [color, color, mist])}<g fill="${color}">${pines.join('')}</g>
    <rect y="${level + rise - 1}" width="${width}" height="${height}" fill="${mist}"/>
    <polygon points="0,${level + rise * 1.6} ${outline.join(' ')} ${width},${level + rise * 1.6}" fill="url(#${id})"/>
    ${hasTent ? drawTent(scene.tent * width, yAt(scene.tent) + tentSize * 0.3, tentSize) : ''}`;
}

/** Draws a lake: the land again, upside down and blurred, under a few ripples. */
function drawLake({ width, height }, colors, random) {
  const shore = height * 0.645;
  const ripples = Array.from({ length: 70 }, () => {
    const drop = random() ** 1.6;
    const [x, y] = [random() * width, shore + drop * (height - shore)];
    return `<ellipse cx="${x}" cy="${y}" rx="${30 + random() * 170 * (drop + 0.3)}" ry="${0.6 + drop}" opacity="${0.08 + random() * 0.18}"/>`;
  });
  return `<clipPath id="water"><rect y="${shore}" width="${width}" height="${height}"/></clipPath>
    <filter id="ripple"><feGaussianBlur stdDeviation="5 2"/></filter>
    <g clip-path="url(#water)">
      <use id="reflection" href="#land" transform="translate(0 ${shore * 1.8}) scale(1 -.8)"/>
      <use href="#reflection" filter="url(#ripple)"/>
      <rect width="${width}" height="${height}" fill="${colors.sky[0]}" opacity=".25"/>
      <g fill="${colors.sky[2]}">${ripples.join('')}<rect y="${shore}" width="${width}" height="2" opacity=".5"/></g>
    </g>`;
}

function drawLandscape(scene) {
  const random = createRandom(scene.seed);
  const colors = PALETTES[scene.palette];
  const ridges = Array.from({ length: RIDGE_COUNT }, (_, index) =>
    drawRidge(scene, colors, index / (RIDGE_COUNT - 1), random),
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${scene.width}" height="${scene.height}">
    <g id="land"><rect width="100%" height="100%" fill="${colors.sky[2]}"/>${drawSky(scene, colors, random)}${ridges.join('')}</g>
    ${scene.lake ? drawLake(scene, colors, random) : ''}
  </svg>`;
}

for (const scene of SCENES) {
  const file = fileURLToPath(new URL(`../content/${scene.file}`, import.meta.url));
  const picture = sharp(Buffer.from(drawLandscape(scene))).jpeg({
    quality: 92,
    chromaSubsampling: '4:4:4',
    mozjpeg: true,
  });
  if (scene.exif) picture.withExif(scene.exif);
  await mkdir(dirname(file), { recursive: true });
  await picture.toFile(file);
}

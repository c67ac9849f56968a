import type { Strings } from '../language/strings.ts';
import type { Image, Shot } from '../model/media.ts';

/** Formats a photo's exposure like `35 mm · ƒ/2.8 · 1/250 s · ISO 200`, leaving out the values that are unknown. */
export function exposureOf({ focalLength, fNumber, exposureTime, iso }: Shot): string {
  const parts = [
    focalLength && `${rounded(focalLength, 1)} mm`,
    fNumber && `ƒ/${rounded(fNumber, 2)}`,
    exposureTime && `${shutterSpeedOf(exposureTime)} s`,
    iso && `ISO ${iso}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

/** Formats coordinates like `51.4779° N, 0.0015° W`, using the site's strings for the compass directions. */
export function coordinatesOf({ north, south, east, west }: Strings, latitude: number, longitude: number): string {
  const degrees = (angle: number) => ({ degrees: `${rounded(Math.abs(angle), 4)}°` });
  return `${(latitude < 0 ? south : north)(degrees(latitude))}, ${(longitude < 0 ? west : east)(degrees(longitude))}`;
}

/** Returns the image's width divided by its height, to three decimals. */
export function ratioOf({ full }: Image): number {
  return rounded(full.width / full.height, 3);
}

/** Formats an exposure time as cameras do: a fraction up to a quarter of a second, and a decimal above that. */
function shutterSpeedOf(seconds: number): string {
  return seconds <= 0.25 ? `1/${Math.round(1 / seconds)}` : `${rounded(seconds, 1)}`;
}

function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

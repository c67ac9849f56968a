import type { UiStrings } from '../language/strings.ts';
import type { ExifSummary, Image } from '../model/media.ts';

/** Formats a photo's exposure like `35 mm · ƒ/2.8 · 1/250 s · ISO 200`, leaving out the values that are unknown. */
export function formatExposure({ focalLength, fNumber, exposureTime, iso }: ExifSummary): string {
  const parts = [
    focalLength && `${roundTo(focalLength, 1)} mm`,
    fNumber && `ƒ/${roundTo(fNumber, 2)}`,
    exposureTime && `${formatShutterSpeed(exposureTime)} s`,
    iso && `ISO ${iso}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

/** Formats coordinates like `51.4779° N, 0.0015° W`, using the site's strings for the compass directions. */
export function formatCoordinates(
  { north, south, east, west }: UiStrings,
  latitude: number,
  longitude: number,
): string {
  const degrees = (angle: number) => ({ degrees: `${roundTo(Math.abs(angle), 4)}°` });
  return `${(latitude < 0 ? south : north)(degrees(latitude))}, ${(longitude < 0 ? west : east)(degrees(longitude))}`;
}

/** Returns the image's width divided by its height, to three decimals. */
export function getAspectRatio({ full }: Image): number {
  return roundTo(full.width / full.height, 3);
}

/** Formats an exposure time as cameras do: a fraction up to a quarter of a second, and a decimal above that. */
function formatShutterSpeed(seconds: number): string {
  return seconds <= 0.25 ? `1/${Math.round(1 / seconds)}` : `${roundTo(seconds, 1)}`;
}

function roundTo(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

import type { UiStrings } from '../language/strings.ts';
import type { ExifSummary, Image } from '../model/media.ts';

/** Formats a photo's exposure like `35 mm · ƒ/2.8 · 1/250 s · ISO 200`, leaving out the values that are unknown. */
export function formatExposure({ focalLength, fNumber, exposureTime, iso }: ExifSummary): string {
  const parts = [
    focalLength && `${roundToDecimals(focalLength, 1)} mm`,
    fNumber && `ƒ/${roundToDecimals(fNumber, 2)}`,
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
  const formatDegrees = (angle: number): string => `${roundToDecimals(Math.abs(angle), 4)}°`;
  const formatLatitude = latitude < 0 ? south : north;
  const formatLongitude = longitude < 0 ? west : east;
  const parts = [
    formatLatitude({ degrees: formatDegrees(latitude) }),
    formatLongitude({ degrees: formatDegrees(longitude) }),
  ];
  return parts.join(', ');
}

/** Returns the image's width divided by its height, to three decimals. */
export function getAspectRatio({ full }: Image): number {
  return roundToDecimals(full.width / full.height, 3);
}

/** Formats an exposure time as cameras do: a fraction up to a quarter of a second, and a decimal above that. */
function formatShutterSpeed(seconds: number): string {
  return seconds <= 0.25 ? `1/${Math.round(1 / seconds)}` : `${roundToDecimals(seconds, 1)}`;
}

function roundToDecimals(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

// The page's colours, for what cannot use its style sheet: canvases, and files that are saved.

/** How many categories get a colour of their own. */
export const TINT_COUNT = 12;
/** How many colours an amount's range is cut into. */
export const RAMP_STEPS = 6;

export interface Palette {
  surface: string;
  ink: string;
  muted: string;
  wire: string;
  accent: string;
  focus: string;
  /** By swatch: the tints, then the ramp, then [`NEUTRAL`]. */
  swatches: string[];
}

/** The swatch of whatever has no colour of its own. */
export const NEUTRAL = TINT_COUNT + RAMP_STEPS;

/** One line of a legend. */
export interface Legend {
  title: string;
  entries: { text: string; swatch?: number }[];
}

export function swatchVariable(swatch: number): string {
  if (swatch === NEUTRAL) return "--neutral";
  return swatch < TINT_COUNT ? `--tint-${swatch}` : `--ramp-${swatch - TINT_COUNT}`;
}

export function readPalette(): Palette {
  const page = getComputedStyle(document.documentElement);
  const read = (variable: string) => page.getPropertyValue(variable).trim();
  return {
    surface: read("--surface"),
    ink: read("--ink"),
    muted: read("--muted"),
    wire: read("--wire"),
    accent: read("--topology-line"),
    focus: read("--relational-line"),
    swatches: Array.from({ length: NEUTRAL + 1 }, (_, swatch) => read(swatchVariable(swatch))),
  };
}

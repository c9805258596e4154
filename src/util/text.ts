// Helpers for names and strings.

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1)
}

/** Returns the stem, or the stem with the first free number from 2 up, and adds it to `taken`. */
export function unusedName(stem: string, taken: Set<string>): string {
  let name = stem
  for (let suffix = 2; taken.has(name); suffix++) name = stem + suffix
  taken.add(name)
  return name
}

/** Compares by UTF-16 code unit, whatever the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0
}
